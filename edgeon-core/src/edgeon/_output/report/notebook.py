"""A plan in a notebook."""

import html

import attrs

from edgeon._input.complete import complete
from edgeon._model.protocols import ScenarioLike, SolutionLike, as_solution
from edgeon._output.headline import headline
from edgeon._output.plan_tables import PlanView
from edgeon._output.report.page import map_page
from edgeon._output.terminal import size_of


@attrs.frozen(repr=False)
class Shown:
    """A page for a notebook, and its headline for anywhere else."""

    _summary: str
    _page: str

    def __repr__(self) -> str:
        return self._summary

    def _repr_html_(self) -> str:
        # In a frame, the page's script and style cannot meet the notebook's.
        return (
            '<iframe title="Map" sandbox="allow-scripts" style="width:100%;height:780px;border:0" '
            f'srcdoc="{html.escape(self._page)}"></iframe>'
        )


def show(scenario: ScenarioLike, solution: SolutionLike | None = None) -> Shown:
    """What a notebook shows as the plan's headline and map or, without one, as the network."""
    whole, plan = complete(scenario), None if solution is None else as_solution(solution)
    figures = () if plan is None else headline(PlanView.of(whole, plan))
    lines = (
        f"{figure.title}: {figure.value}; {figure.remark}".removesuffix("; ") for figure in figures
    )
    page = map_page(whole, plan).encode(errors="backslashreplace").decode()
    return Shown("\n".join([size_of(whole), *lines]), page)
