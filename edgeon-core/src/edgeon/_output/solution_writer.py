"""The solution file as a writer."""

from pathlib import Path
from typing import ClassVar

import attrs

from edgeon._input.solution_file import solution_text
from edgeon._model.scenario import Scenario
from edgeon._model.solution import Solution


@attrs.frozen
class SolutionWriter:
    """The solution file, which the other commands read."""

    extensions: ClassVar[tuple[str, ...]] = (".json",)

    def write_plan(self, scenario: Scenario, solution: Solution, path: Path) -> None:
        path.write_text(solution_text(solution), encoding="ascii")
