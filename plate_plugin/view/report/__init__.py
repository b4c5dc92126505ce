"""Results as HTML: a report for a checking engineer, and the display in a notebook."""

from plate_plugin.view.report.page import write_report

__all__ = ["write_report"]
