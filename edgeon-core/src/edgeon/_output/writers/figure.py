"""The plan's map as a picture."""

from pathlib import Path

from edgeon._model.scenario import Scenario
from edgeon._model.solution import Solution
from edgeon._output.drawing import EXTENSIONS
from edgeon._output.headline import headline_text
from edgeon._output.plan_tables import PlanView


class FigureWriter:
    """A map of the open sites and their catchments."""

    extensions = EXTENSIONS

    def write_plan(self, scenario: Scenario, solution: Solution, path: Path) -> None:
        from edgeon._output.maps.component import map_data
        from edgeon._output.maps.picture import save_picture

        lines = headline_text(PlanView.of(scenario, solution)).splitlines()
        save_picture(path, scenario.name, lines, **map_data(scenario, solution))
