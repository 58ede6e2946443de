"""The scenario file and the solution file."""

from pathlib import Path

from edgeon._input.document import scenario_text
from edgeon._input.solution_file import solution_text
from edgeon._model.scenario import Scenario
from edgeon._model.solution import Solution


class JsonWriter:
    """The scenario file, and the solution file that the other commands read."""

    extensions = (".json",)

    def write_scenario(self, scenario: Scenario, path: Path) -> None:
        # A lone surrogate becomes the escape that JSON has for it.
        path.write_text(scenario_text(scenario), encoding="utf-8", errors="backslashreplace")

    def write_plan(self, scenario: Scenario, solution: Solution, path: Path) -> None:
        path.write_text(solution_text(solution), encoding="ascii")
