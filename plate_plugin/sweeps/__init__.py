"""The side of a sweep that knows model files and tables; `studies.sweep` does the solving."""

from plate_plugin.sweeps.plan import sweep

__all__ = ["sweep"]
