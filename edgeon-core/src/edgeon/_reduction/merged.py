"""Where many demands have the same choices, the whole problem is a small integer program.

Demands that reach the same hosts at the same onward prices form a group. Each of them is a blend
of the group's two most unlike, so two clients can stand for all. With links that never fill, that
relaxes the problem.
"""

from collections.abc import Callable

import attrs
import numpy as np

from edgeon._bound.branching import branch
from edgeon._bound.master import Master
from edgeon._problem.additions import LoadLimits
from edgeon._problem.arrays import Flags, Floats, Ints, Ragged, ragged
from edgeon._problem.constraints import Constraints
from edgeon._problem.routes import Routes
from edgeon._problem.tolerance import margin
from edgeon._reduction.aggregation import alike
from edgeon._reduction.matrix import PRICE_ERROR
from edgeon._reduction.relaxation import MatrixRelaxation

_MOST_COLUMNS, _MOST_PAIRS, _LEAST_MERGING = 4000, 200_000, 2.5
_GAP = 5e-5


class Merged:
    """Use `of`."""

    def __init__(self, relaxation: MatrixRelaxation, group: Ints) -> None:
        self._relaxation, self._group, self.work = relaxation, group, 0.0

    @classmethod
    def of(cls, relaxation: MatrixRelaxation) -> "Merged | None":
        """None unless the matrix has every route that matters, and merges into a small model."""
        matrix, problem = relaxation.matrix, relaxation.problem
        demands = problem.demands
        is_plain = not len(problem.candidates) and not len(demands.site_rules.index)
        is_plain &= demands.duty is None and not problem.needs_finishing
        if not is_plain or len(matrix) > _MOST_PAIRS or np.isfinite(matrix.beyond).any():
            return None
        order = np.lexsort((matrix.host, matrix.demand))
        group = alike(matrix, order, matrix.start, by_mix=False)
        first = np.unique(group, return_index=True)[1]
        sizes = np.bincount(matrix.demand, np.diff(matrix.hosts.start)[matrix.host], len(group))
        is_small = 2 * sizes[first].sum() <= _MOST_COLUMNS and _LEAST_MERGING * len(first) <= len(
            group
        )
        return cls(relaxation, group) if is_small and np.isinf(demands.penalty).all() else None

    def solve(
        self, to_beat: float, nodes: int, should_stop: Callable[[], bool]
    ) -> tuple[Ints | None, float, bool]:
        """The best sites that were found, a bound, and whether it can rise no further."""
        relaxation, certificate = self._relaxation, self._relaxation.certificate
        master, fixed = self._program(certificate.may_open(to_beat))
        found = branch(master, should_stop, nodes, _GAP)
        self.work += master.work
        bound = min(found.bound + fixed - certificate.lagrangian.tolerance.lost_rebates, to_beat)
        sites = (
            np.flatnonzero(master.opened[: len(relaxation.problem.sites.node)] > 0.5)
            if found.is_found
            else None
        )
        return sites, bound, found.is_solved

    def _program(self, allowed: Flags) -> tuple[Master, float]:
        """With the cost of the way to where each group's routes join."""
        relaxation, group = self._relaxation, self._group
        problem, matrix, hosts = relaxation.problem, relaxation.matrix, relaxation.hosts
        demands, count = problem.demands, group.max() + 1
        compute, network = _extremes(demands.compute, demands.network, group)
        first = np.unique(group, return_index=True)[1]
        # Less what breaking ties, and telling prices apart only so finely, can hide.
        price = np.maximum(
            matrix.price * (1 - PRICE_ERROR) - 2e-7 * matrix.price.max(initial=0.0), 0
        )
        nearest = np.full(len(group), np.inf)
        np.minimum.at(nearest, matrix.demand, price)
        excused = np.zeros(count)
        np.maximum.at(excused, group, relaxation.certificate.lagrangian.tolerance.shortfall)
        fixed = (
            np.nan_to_num(nearest, posinf=0) * demands.network @ (demands.copies - excused[group])
        )
        pairs = np.flatnonzero(np.isin(matrix.demand, first))
        at, site = hosts.spread(matrix.host[pairs], allowed)
        demand, onward = matrix.demand[pairs[at]], (price - nearest[matrix.demand])[pairs[at]]
        client = np.append(group[demand], count + group[demand])
        site, cost = np.tile(site, 2), np.tile(onward, 2) * network[client]
        order, none = np.lexsort((site, client)), np.zeros(0, np.int64)
        rules = Ragged(
            start=np.searchsorted(client[order], np.arange(2 * count + 1)),
            index=site[order],
            value=cost[order],
        )
        each, limits = np.tile(first, 2), problem.limits
        clients = attrs.evolve(
            demands,
            **{
                name: getattr(demands, name)[each]
                for name in ("node", "copies", "delay_limit", "penalty", "horizon")
            },
            compute=compute,
            network=network,
            site_rules=rules,
            banned_links=ragged([{}] * len(each)),
        )
        merged = attrs.evolve(
            problem,
            demands=clients,
            sites=attrs.evolve(problem.sites, allowed=allowed),
            limits=attrs.evolve(
                limits,
                lower=limits.lower - margin(limits.lower),
                upper=limits.upper + margin(limits.upper),
            ),
            loads=LoadLimits(),
            protection=None,
        )
        dearest = abs(problem.sites.score[allowed]).max(initial=0.0) + cost.max(initial=0.0) or 1.0
        master = Master(Constraints(merged), dearest / 100, 1000 * dearest, np.tile(excused, 2))
        master.add(
            Routes(demand=client, site=site, start=np.zeros(len(site) + 1, np.int64), arcs=none)
        )
        return master, float(fixed)


def _extremes(compute: Floats, network: Floats, group: Ints) -> tuple[Floats, Floats]:
    """Two clients for each group, with its least and its greatest share of compute."""
    units = compute.mean() or 1.0, network.mean() or 1.0
    size = compute / units[0] + network / units[1]
    mix, count = compute / units[0] / np.maximum(size, 1e-300), group.max() + 1
    low, high = np.ones(count), np.zeros(count)
    np.minimum.at(low, group, mix)
    np.maximum.at(high, group, mix)
    upper = (mix - low[group]) / np.maximum(high - low, 1e-300)[group]
    sizes = np.append(np.bincount(group, size * (1 - upper)), np.bincount(group, size * upper))
    mixes = np.append(low, high)
    return sizes * mixes * units[0], sizes * (1 - mixes) * units[1]
