"""Self-contained HTML pages, and the charts in them."""

from prodplan.report.drawing import get_ready
from prodplan.report.page import report_html

__all__ = ["get_ready", "report_html"]
