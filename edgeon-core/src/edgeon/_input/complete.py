"""Fill in a scenario that a program made, as the readers do for files."""

import attrs

from edgeon._input.assemble import assemble
from edgeon._input.document import scenario_document
from edgeon._input.filling.lengths import with_delays
from edgeon._input.reading import Reading
from edgeon._input.sheets.scenario_file import scenario_sheets
from edgeon._model.protocols import ScenarioLike, as_scenario
from edgeon._model.scenario import Scenario


def complete(source: ScenarioLike) -> Scenario:
    """Every link gets a delay, and a bare topology gets demands and sites."""
    scenario, reading = as_scenario(source), Reading()
    if not scenario.sites and not scenario.demands:
        sheets = list(scenario_sheets(scenario_document(scenario), scenario.name, reading))
        filled = assemble(sheets, scenario.name, reading)
    elif any(link.delay_ms is None for link in scenario.links):
        filled = attrs.evolve(scenario, links=with_delays(scenario.nodes, scenario.links, reading))
    else:
        return scenario
    return attrs.evolve(
        filled, assumptions=scenario.assumptions + reading.assumptions, warnings=scenario.warnings
    )
