"""Let the relaxation name the sites and pairs that a search looks at, and round it."""

from collections.abc import Callable

import numpy as np

from edgeon._problem.arrays import spans
from edgeon._problem.problem import Flags, Floats, Ints
from edgeon._reduction.layout import Layout
from edgeon._reduction.matrix import CostMatrix
from edgeon._reduction.relaxation import MatrixRelaxation

_LEAST_HOSTS, _HOSTS_PER_OPEN_SITE = 120, 8
_OPEN_SITES_IN_VIEW, _LEAST_IN_VIEW = 6.0, 12
_NEAR_MISS, _FILLINGS = 0.05, 2.0
_LEAST_APPEAL, _LIKELY = 0.15, 0.01
# What an unserved copy counts, in multiples of its price in the relaxation; and the part that
# counts of a site's price under a ceiling.
_ROUNDS = (1.1, 0.95), (1.1, 0.7), (1.5, 0.7), (3.0, 0.3), (10.0, 0.0), (np.inf, 0.0)


def losses(relaxation: MatrixRelaxation) -> Floats:
    """By site: the share of its cost that it would lose; below 0 if it is open in part."""
    sites, lagrangian = relaxation.problem.sites, relaxation.volume.lagrangian
    cost = abs(sites.score) + abs(lagrangian.gain)
    loss = lagrangian.slack / np.maximum(cost, 1e-300) - relaxation.openness
    return np.where(sites.allowed, np.where(sites.required, -2.0, loss), np.inf)


def appeals(relaxation: MatrixRelaxation) -> Floats:
    loss = np.maximum(losses(relaxation), 0.0)
    count = int(3 * relaxation.openness.sum() + 20)
    scale = np.sort(loss[np.isfinite(loss)])[:count][-1] + 0.02
    return np.asarray(_LEAST_APPEAL + (1 - _LEAST_APPEAL) * np.exp(-loss / scale))


def shortlisted(
    relaxation: MatrixRelaxation, possible: Flags, open_hosts: Flags, width: float
) -> Flags:
    """By pair of the matrix. `width` is 1 at first, and more for a wider search."""
    matrix, openness = relaxation.matrix, relaxation.openness
    hosts, demands, counts = matrix.hosts, matrix.problem.demands, np.diff(matrix.start)

    def before(values: Floats | Flags) -> Floats:
        """The sum over each pair's cheaper ones."""
        total = np.append(0.0, np.cumsum(values))
        return np.asarray(total[:-1] - total[matrix.start[:-1]].repeat(counts))

    count = width * max(_LEAST_HOSTS, _HOSTS_PER_OPEN_SITE * openness.sum())
    loss = hosts.least(np.where(possible, losses(relaxation), np.inf))
    best = np.argsort(loss, kind="stable")[: int(count)]
    is_named = open_hosts | np.isin(hosts.node, matrix.problem.held_nodes)
    is_named[best[np.isfinite(loss[best])]] = True
    host_openness = np.add.reduceat(openness[hosts.sites], hosts.start[:-1])
    copies, named = demands.copies[matrix.demand], is_named[matrix.host]
    # A demand with few hosts must have them all, whether the relaxation thinks so or not.
    is_scarce = np.bincount(matrix.demand, named, len(counts)) <= demands.copies
    in_view = before(host_openness[matrix.host].round(3)) < copies + width * _OPEN_SITES_IN_VIEW
    in_view |= before(named) < width * _LEAST_IN_VIEW
    in_view |= open_hosts[matrix.host] & (before(open_hosts[matrix.host]) < copies + 2)
    # A large site draws from further off than that.
    unlikely = np.where(openness > _LIKELY, 0.0, 1e100)
    per_compute, per_traffic = (hosts.least(p + unlikely) for p in relaxation.unit_prices().T[:2])
    cost = matrix.cost + demands.compute[matrix.demand] * per_compute[matrix.host]
    cost += demands.network[matrix.demand] * per_traffic[matrix.host]
    volume = relaxation.volume
    excess = (cost - volume.multipliers.demand[matrix.demand]) / volume.scale()[matrix.demand]
    in_view[_until_full(matrix, np.flatnonzero(excess < _NEAR_MISS), width * _FILLINGS)] = True
    return np.asarray(in_view & (named | is_scarce[matrix.demand]))


def _until_full(matrix: CostMatrix, pairs: Ints, times: float) -> Ints:
    """Each host's cheapest among the pairs, as many as fill its largest site that many times."""
    sites, demands, hosts = matrix.problem.sites, matrix.problem.demands, matrix.hosts
    # Where many demands are equally near, every host would otherwise take the same few.
    luck = np.random.default_rng(0).random(len(pairs))
    pairs = pairs[np.lexsort((luck, matrix.price[pairs], matrix.host[pairs]))]
    demand, host = matrix.demand[pairs], matrix.host[pairs]
    load = np.maximum(
        demands.compute[demand] / -hosts.least(-sites.compute)[host],
        demands.network[demand] / -hosts.least(-sites.network)[host],
    )
    before = np.cumsum(load) - load
    return np.asarray(pairs[before - before[np.searchsorted(host, host)] < times])


def round_relaxation(
    layout: Layout, relaxation: MatrixRelaxation, should_stop: Callable[[], bool]
) -> None:
    """Open the sites that pay, the relaxation's favourites first, until all is served."""
    hosts, aggregation, sites = layout.hosts, layout.aggregation, layout.problem.sites
    volume = relaxation.volume
    copy, scale = (
        np.bincount(aggregation.client, c) for c in (volume.multipliers.demand, volume.scale())
    )
    order = np.argsort(losses(relaxation), kind="stable")[: len(hosts.sites)]
    # Under a ceiling, a site must also be worth the room that it takes.
    dual = np.maximum(volume.lagrangian.opening - sites.score, 0.0)
    for urgency, part in _ROUNDS:
        layout.price_shortfall(copy + (urgency - 1) * scale)
        for site in layout.problem.standing_sites().tolist() if urgency == _ROUNDS[0][0] else ():
            if not layout.depots.hosts.at_node[sites.node[site]]:
                layout.change(hosts.of_site[site], site)
        wanting = layout.wanting if urgency > _ROUNDS[0][0] else np.arange(len(copy))
        is_wanted = np.zeros(len(hosts), np.bool_)
        is_wanted[
            aggregation.host[spans(aggregation.start[wanting], np.diff(aggregation.start)[wanting])]
        ] = True
        most = np.where(sites.required, np.inf, -1e-12 - part * dual)
        for done, site in enumerate(
            order[(is_wanted[hosts.of_site] | sites.required)[order]].tolist()
        ):
            if done % 16 == 0 and not sites.required[site] and should_stop():
                layout.price_shortfall(layout.full_price)
                return
            layout.change(hosts.of_site[site], site, most[site])
