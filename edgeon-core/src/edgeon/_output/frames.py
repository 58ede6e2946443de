"""`edgeon.tables`."""

from importlib import import_module
from typing import Any

from edgeon._input.complete import complete
from edgeon._model.errors import InputError
from edgeon._model.protocols import ScenarioLike, SolutionLike, as_solution
from edgeon._output.plan_sheets import plan_tables


def tables(scenario: ScenarioLike, solution: SolutionLike) -> dict[str, Any]:
    """The sheets of a plan's workbook as pandas data frames, by name. It needs pandas."""
    try:
        pandas = import_module("pandas")
    except ImportError:
        raise InputError("edgeon.tables needs pandas: pip install pandas") from None
    found = plan_tables(complete(scenario), as_solution(solution), names_first=True)
    return {name: pandas.DataFrame(rows, columns=head) for name, (head, *rows) in found.items()}
