"""From a layout's shares to whole demands."""

import numpy as np

from edgeon._placement.kernels.state import NONE, Dice
from edgeon._problem.arrays import group
from edgeon._problem.problem import Flags, Floats, Ints, Sites
from edgeon._reduction.kernels.packing import Bins, pack
from edgeon._reduction.layout import Layout

_STAGES, _MENDING_STAGES, _MOVES_PER_OPTION = 60, 60, 12
# In what a typical copy pays for its part of a site.
_HOT, _COLD, _IN_VIEW = 0.05, 0.002, 1.0
_SPARE_OPTIONS, _MOST_SPARE_OPTIONS, _FINE_GROWTH = 1, 4, 1.25


def packed(
    layout: Layout, sites: Sites, rng: np.random.Generator, effort: float
) -> tuple[Floats, Floats]:
    """A share of 0 or 1 for each pair of the market, and by host how far `sites` are overfull."""
    unit = layout.typical_site() * max((layout.sites != NONE).sum(), 1) / layout.market.copies.sum()
    pairs, is_taken = _options(layout, _IN_VIEW * unit)
    bins = _bins(layout, sites, pairs, is_taken, rng)
    rent = layout.depots.hosts.rent * layout.depots.hosts.capacity
    fair = 1.2 * np.minimum(rent, 5 * layout.typical_site()) + 0.1 * layout.typical_site()
    bins.fine[:] = fair
    has_choice = np.diff(bins.start) > layout.market.copies
    tried = np.flatnonzero(has_choice[bins.client])
    for stage in range(_STAGES + _MENDING_STAGES):
        is_over = np.maximum(bins.compute_used, bins.network_used) > 1 + 1e-9
        if stage >= _STAGES:
            if not is_over.any():
                break
            if stage == _STAGES:
                tried = tried[_around(bins, is_over)[bins.client[tried]]]
        eased = np.maximum(bins.fine / 1.05, fair) if stage < _STAGES else bins.fine
        bins.fine[:] = np.where(is_over, bins.fine * _FINE_GROWTH, eased)
        temperature = unit * _HOT * (_COLD / _HOT) ** min(stage / _STAGES, 1.0)
        if len(tried):
            pack(bins, tried, int(effort * _MOVES_PER_OPTION * len(tried)) + 200, temperature)
    shares = np.zeros(len(layout.depots.pairs.host))
    shares[pairs[bins.is_taken]] = 1.0
    over = np.maximum(bins.compute_used, bins.network_used)[:-1] - 1
    return np.delete(shares, layout.depots.clients.start[1:] - 1), np.where(over > 1e-9, over, 0.0)


def _around(bins: Bins, is_over: Flags) -> Flags:
    """The clients within two steps of these hosts."""
    hosts, clients = is_over.copy(), np.zeros(len(bins.start) - 1, np.bool_)
    for _ in range(2):
        clients[bins.client[hosts[bins.host]]] = True
        hosts[bins.host[clients[bins.client]]] = True
        hosts[-1] = False
    return clients


def _options(layout: Layout, in_view: float) -> tuple[Ints, Flags]:
    """Each client's cheapest pairs at the layout's rents, and the fullest among them."""
    clients, pairs, hosts = layout.depots.clients, layout.depots.pairs, layout.depots.hosts
    is_optional = np.isfinite(layout.market.penalty)[pairs.client]
    is_open = np.where(pairs.host == hosts.nowhere, is_optional, hosts.site[pairs.host] != NONE)
    options = np.flatnonzero(is_open)
    # Going unserved is an option once for each copy.
    times = np.where(pairs.host == hosts.nowhere, clients.copies[pairs.client], 1)[options]
    options = options.repeat(times.astype(np.int64))
    client = pairs.client[options]
    cost = (pairs.price[options] + hosts.rent[pairs.host[options]]) * clients.load[client]
    share = pairs.amount[options] / clients.load[client]
    share -= np.arange(len(options)) - np.searchsorted(options, options)
    order = np.lexsort((cost, -np.clip(share, 0.0, 1.0).round(6), client))
    options, client, cost = options[order], client[order], cost[order]
    first = np.searchsorted(client, client)
    spare = np.arange(len(client)) - first - clients.copies[client]
    dearest = np.full(len(clients.load), -np.inf)
    np.maximum.at(dearest, client[spare < 0], cost[spare < 0])
    is_near = (cost < dearest[client] + in_view) & (spare < _MOST_SPARE_OPTIONS)
    kept = (spare < _SPARE_OPTIONS) | is_near
    return options[kept], spare[kept] < 0


def _bins(
    layout: Layout, sites: Sites, options: Ints, is_taken: Flags, rng: np.random.Generator
) -> Bins:
    clients, pairs = layout.depots.clients, layout.depots.pairs
    client, host, count = pairs.client[options], pairs.host[options], len(layout.hosts) + 1
    compute = clients.compute[client] / np.append(sites.compute[layout.sites], np.inf)[host]
    network = clients.network[client] / np.append(sites.network[layout.sites], np.inf)[host]
    claim_start, claim = group(host.astype(np.int64), count)
    return Bins(
        dice=Dice(random_state=int(rng.integers(2**63))),
        start=np.searchsorted(client, np.arange(len(clients.load) + 1)),
        client=client,
        host=host,
        cost=pairs.price[options] * clients.load[client],
        compute=compute,
        network=network,
        is_taken=is_taken,
        claim_start=claim_start,
        claim=claim,
        compute_used=np.bincount(host, compute * is_taken, count),
        network_used=np.bincount(host, network * is_taken, count),
        fine=np.zeros(count),
    )
