"""What drafts have shown of the spare capacity that standbys need, as rows for later searches."""

from collections.abc import Sequence
from typing import NamedTuple

import attrs
import numpy as np

from edgeon._problem.arrays import Floats, Ints, ragged
from edgeon._problem.problem import Problem


class Reserve(NamedTuple):
    """The `sites` keep free a `share` of one kind of load at the sites `guarded`.

    It is a guess, which steers searches and has no part in a bound.
    """

    guarded: Ints
    sites: Ints
    kind: int
    capacity: Floats
    """The whole of each of `sites`."""
    share: float


def with_reserves(problem: Problem, reserves: Sequence[Reserve]) -> Problem:
    """Each is a further limit on load. The problem's own rows keep their numbers."""
    if not reserves:
        return problem
    # Of those about the same sites, the largest implies the others.
    by_size = sorted(reserves, key=lambda reserve: reserve.share)
    reserves = [*{(r.guarded.tobytes(), r.sites.tobytes(), r.kind): r for r in by_size}.values()]
    loads, count, amounts = problem.loads, len(reserves), problem.capacities.amounts
    kinds, kind = np.unique([reserve.kind for reserve in reserves], return_inverse=True)
    weights = [
        dict.fromkeys(r.sites.tolist(), 1.0) | dict.fromkeys(r.guarded.tolist(), r.share)
        for r in reserves
    ]
    when_open = [dict(zip(r.sites.tolist(), (-r.capacity).tolist(), strict=True)) for r in reserves]
    loads = attrs.evolve(
        loads,
        names=(*loads.names, *["spare capacity"] * count),
        kind=np.append(loads.kind, len(loads.amounts) + kind),
        amounts=np.stack([*loads.amounts, *amounts[kinds]]),
        weights=loads.weights + ragged(weights),
        when_open=loads.when_open + ragged(when_open),
        upper=np.append(loads.upper, np.zeros(count)),
        owner=np.append(loads.owner, np.full(count, -1)),
        passage=np.append(loads.passage, np.full(count, -1)),
    )
    return attrs.evolve(problem, loads=loads)
