"""What the rest of a plan leaves of each limit to a region."""

import attrs
import numpy as np

from edgeon._problem.additions import LoadLimits
from edgeon._problem.arrays import Ragged
from edgeon._problem.plan import Plan
from edgeon._problem.problem import Floats, Ints, Limits, Problem


def with_remainders(
    region: Problem,
    plan: Plan,
    totals: tuple[Floats, Floats],
    demands: Ints,
    site: Ints,
    leeway: float,
) -> Problem:
    """`region` still has the whole problem's limits, on which the whole plan stands at `totals`.

    `demands` are its rows in the whole problem, and `site` is each site's number in it, or -1.
    """
    limits, loads, candidates = region.limits, region.loads, region.candidates
    is_limit, is_load = _touches(limits.terms, site), _touches(loads.weights, site)
    is_limit |= np.diff(region.link_terms().indptr) > 0
    limit, number = np.flatnonzero(is_limit), np.cumsum(is_limit) - 1
    budget = (
        None if candidates.budget is None or not len(candidates) else int(number[candidates.budget])
    )
    in_cuts = candidates.in_cuts and candidates.in_cuts.take(np.arange(len(candidates)), number)
    load = np.flatnonzero(is_load | _touches(loads.when_open, site))
    owner = np.where(loads.owner[load] < 0, -1, site[loads.owner[load]]) if len(site) else load[:0]
    has_vetoes = len(loads.needs) > 0
    region = attrs.evolve(
        region,
        candidates=attrs.evolve(candidates, budget=budget, in_cuts=in_cuts),
        limits=Limits(
            names=tuple(limits.names[row] for row in limit),
            terms=limits.terms.take(limit, site),
            lower=limits.lower[limit],
            upper=limits.upper[limit],
        ),
        loads=LoadLimits(
            names=tuple(loads.names[row] for row in load),
            kind=loads.kind[load],
            amounts=loads.amounts[:, demands] if len(loads) else loads.amounts,
            weights=loads.weights.take(load, site),
            when_open=loads.when_open.take(load, site),
            upper=loads.upper[load],
            owner=owner,
            needs=loads.needs[demands] if has_vetoes else loads.needs,
            lacks=loads.lacks[site >= 0] if has_vetoes else loads.lacks,
        ),
    )
    own_limits, own_loads = plan.totals(region)
    lower, upper = (
        own_limits + leeway * (side - totals[0])[limit] for side in (limits.lower, limits.upper)
    )
    # No other region has a claim on a site's own resources.
    left = np.where(owner < 0, leeway, 1.0) * (loads.upper - totals[1])[load]
    return attrs.evolve(
        region,
        limits=attrs.evolve(region.limits, lower=lower, upper=upper),
        loads=attrs.evolve(region.loads, upper=np.maximum(own_loads + left, 0.0)),
    )


def _touches(terms: Ragged, site: Ints) -> np.typing.NDArray[np.bool_]:
    return np.bincount(terms.owner(), site[terms.index] >= 0, len(terms.start) - 1) > 0
