"""The paper's emulated country: cities, a backbone between them, and rural outskirts."""

import math

import numpy as np
from numpy.typing import NDArray

from edgeon._input.filling.mesh import mesh
from edgeon._model.rows import FIBRE_MS_PER_KM, Demand, Link, Node, Site
from edgeon._model.scenario import Scenario

_CAPACITY = 300.0
_ACCESS, _BACKBONE = 1_000.0, 10_000.0
_RURAL_SHARE = 0.15
_CITY_KM, _OUTSKIRTS_KM, _KM_BETWEEN_CITIES = 6.0, 30.0, 130.0
# The longest access link that leaves a second site within the ultra-low limit of 0.5 ms.
_ULTRA_LOW_KM = 75.0


def paper_country(demands: int, routers: int, cities: int, rng: np.random.Generator) -> Scenario:
    """A country with Table 2's values."""
    centres = rng.uniform(0, _KM_BETWEEN_CITIES * math.sqrt(cities), (cities, 2))
    size = rng.lognormal(0, 0.6, cities)
    core = np.concatenate((centres, _scatter(rng, centres, size, routers - cities, 0.08)))
    masts = _scatter(rng, centres, size, demands, _RURAL_SHARE)
    points = np.concatenate((core, masts)).round(3)
    is_pop = (np.arange(routers) < cities) | (rng.random(routers) < 0.2)
    ids = [f"r{i}" for i in range(routers)] + [f"t{i}" for i in range(demands)]
    kinds = ["pop" if pop else "router" for pop in is_pop] + ["ran"] * demands

    access = _access(rng, points, routers)
    backbone = np.unique(np.concatenate((mesh(core), mesh(centres, 2))), axis=0)
    pairs = np.concatenate((backbone, access))
    km = np.linalg.norm(points[pairs[:, 0]] - points[pairs[:, 1]], axis=1).round(3)
    loads = rng.integers(20, 101, (demands, 2))
    ultra_low, backups = rng.random((2, demands)) < 0.5
    first_hop = slice(len(backbone), len(backbone) + demands)
    ultra_low &= ~backups | (km[first_hop] < _ULTRA_LOW_KM)
    backups = _that_fit(backups & (km[first_hop] < 900), loads, access[:demands, 1], routers)
    fixed = rng.integers(100, 1001, len(ids)) * 1000.0
    return Scenario(
        name=f"generated-{demands}",
        nodes=[
            Node(name, kind, x_km=x, y_km=y, transit_capacity=_CAPACITY)
            for name, kind, (x, y) in zip(ids, kinds, points.tolist(), strict=True)
        ],
        links=[
            Link(f"l{i}", ids[a], ids[b], length, length * FIBRE_MS_PER_KM, _bandwidth(a, routers))
            for i, ((a, b), length) in enumerate(zip(pairs.tolist(), km.tolist(), strict=True))
        ],
        sites=[
            Site(f"s-{name}", name, _CAPACITY, _CAPACITY, cost)
            for name, cost in zip(ids, fixed.tolist(), strict=True)
        ],
        demands=[
            Demand(f"d{i}", f"t{i}", compute, network, bool(ultra_low[i]), backups=int(backups[i]))
            for i, (compute, network) in enumerate(loads.tolist())
        ],
    )


def _bandwidth(a: int, routers: int) -> float:
    return _BACKBONE if a < routers else _ACCESS


def _scatter(
    rng: np.random.Generator,
    centres: NDArray[np.float64],
    size: NDArray[np.float64],
    count: int,
    rural_share: float,
) -> NDArray[np.float64]:
    city = rng.choice(len(centres), count, p=size / size.sum())
    spread = np.where(rng.random(count) < rural_share, _OUTSKIRTS_KM, _CITY_KM * size[city] ** 0.5)
    return np.asarray(centres[city] + rng.normal(size=(count, 2)) * spread[:, None])


def _access(
    rng: np.random.Generator, points: NDArray[np.float64], routers: int
) -> NDArray[np.int64]:
    """Each mast to its nearest router, in order; then some to their second nearest as well."""
    from scipy.spatial import KDTree

    masts = np.arange(routers, len(points))
    nearest = np.asarray(KDTree(points[:routers]).query(points[routers:], [1, 2])[1])
    twice = (rng.random(len(masts)) < 0.4) & (routers > 1)
    second = np.column_stack((masts[twice], nearest[twice, 1]))
    return np.concatenate((np.column_stack((masts, nearest[:, 0])), second))


def _that_fit(
    backups: NDArray[np.bool_], loads: NDArray[np.int64], router: NDArray[np.int64], routers: int
) -> NDArray[np.bool_]:
    """Keep a backup only if its router's site could hold it.

    So one plan always exists: every demand at its own mast, and its backup one link away.
    """
    room, kept = np.full((routers, 2), _CAPACITY), backups.copy()
    for demand in np.flatnonzero(backups):
        kept[demand] = (loads[demand] <= room[router[demand]]).all()
        room[router[demand]] -= loads[demand] * kept[demand]
    return kept
