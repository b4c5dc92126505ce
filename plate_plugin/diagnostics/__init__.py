"""Warnings and singular points as typed values. Their text is made last."""
