"""An assessment as one self-contained HTML file."""

from spawnwise.report.document import render_report, write_report

__all__ = ["render_report", "write_report"]
