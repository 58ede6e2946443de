"""The report."""

from pathlib import Path

from edgeon._model.scenario import Scenario
from edgeon._model.solution import Solution


class ReportWriter:
    """A report with an interactive map, in one file that works offline."""

    extensions = ".html", ".htm"

    def write_plan(self, scenario: Scenario, solution: Solution, path: Path) -> None:
        from edgeon._output.report.page import report_page

        path.write_text(report_page(scenario, solution), "utf-8", errors="backslashreplace")
