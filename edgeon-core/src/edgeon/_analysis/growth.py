"""Next year's scenario from this year's."""

import math
import warnings

import attrs

from edgeon._input.complete import complete
from edgeon._input.document import scenario_hash
from edgeon._model.errors import InputError, InputWarning
from edgeon._model.protocols import ScenarioLike, SolutionLike
from edgeon._model.scenario import Scenario


def grow(
    scenario: ScenarioLike, factor: float = 1.0, *, keep: SolutionLike | None = None
) -> Scenario:
    """Scale every demand's compute and traffic, and make the sites of `keep` existing ones."""
    if not 0 < factor < math.inf:
        raise InputError(f"The growth factor must be a number above 0, not {factor}.")
    full = complete(scenario)
    kept = set(keep.sites) if keep is not None else set()
    if unknown := sorted(kept - full.site.keys()):
        raise InputError(
            f"The plan to keep does not belong to the scenario {full.name!r}, which has no site "
            f"{unknown[0]!r}."
        )
    if barred := sorted(site for site in kept if full.site[site].status == "forbidden"):
        raise InputError(f"The plan to keep has the site {barred[0]!r}, which is now forbidden.")
    if kept and getattr(keep, "scenario_hash", None) not in (None, scenario_hash(full)):
        warnings.warn(
            f"The plan to keep was made for other data. Its {len(kept):,} sites count as built at "
            "the nodes and sizes that this scenario gives them: make sure that those are right.",
            InputWarning,
            stacklevel=2,
        )
    return attrs.evolve(
        full,
        sites=[attrs.evolve(s, status="existing") if s.id in kept else s for s in full.sites],
        demands=[
            attrs.evolve(d, compute=d.compute * factor, network=d.network * factor)
            for d in full.demands
        ],
    )
