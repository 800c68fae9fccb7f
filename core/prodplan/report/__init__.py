"""Self-contained HTML pages, and the charts in them."""

from prodplan.report.page import report_html

__all__ = ["report_html"]
