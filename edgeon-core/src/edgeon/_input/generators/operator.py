"""A mobile operator: its services, and its sites in several sizes.

One plan always exists, with every demand whole. Each building opens a room. A mast's services run
in its home building and its backup in the next one; a copy that cannot runs at the mast itself.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from edgeon._input.generators.backhaul import PROCESSING_MS, Backhaul
from edgeon._input.generators.places import Places, scatter
from edgeon._model.rows import Demand, Node, Site
from edgeon._model.scenario import Scenario
from edgeon._model.settings import Settings, Weights

_BROADBAND_MS, _CRITICAL_MS = 2.5, 0.6
_BROADBAND_COMPUTE, _BROADBAND_MBPS, _RURAL_LOAD = 6, 330, 0.45
_CRITICAL_SHARE, _BACKED_UP_SHARE, _EXISTING_SHARE = 0.3, 0.5, 1 / 3


class _Size(NamedTuple):
    name: str
    compute: float
    network: float
    fixed_cost: float

    def at(self, node: str, local_price: float, status: str = "candidate") -> Site:
        cost = round(self.fixed_cost * local_price, -2)
        return Site(f"{node}-{self.name}", node, self.compute, self.network, cost, status)


CABINET, _RACK = _Size("cabinet", 16, 2_000, 25_000), _Size("rack", 128, 8_000, 60_000)
ROOM, _HALL = _Size("room", 512, 32_000, 150_000), _Size("hall", 2_048, 128_000, 400_000)


class Operator(NamedTuple):
    """A scenario, and what further rules must know of it to leave it a plan."""

    scenario: Scenario
    places: Places
    backhaul: Backhaul
    homes: list[int]
    room: NDArray[np.float64]
    """The compute and traffic that each building has left in that plan."""
    local_price: list[float]


def operator_country(masts: int, towns: int, rng: np.random.Generator) -> Operator:
    places = scatter(masts, towns, rng)
    counts = {"core": places.offices, "ex": places.buildings - places.offices, "m": masts}
    ids = [f"{prefix}{i}" for prefix, count in counts.items() for i in range(count)]
    broadband, critical = _loads(places.is_rural, rng)
    wants_backup = rng.random(masts) < _BACKED_UP_SHARE
    local_price = rng.uniform(0.7, 1.3, len(ids)).tolist()
    homes, room = _homes(places, broadband + critical)
    backhaul = Backhaul(places, ids, homes)

    sites, demands = list(_building_sites(places, ids, local_price, rng)), []
    for mast, node in enumerate(range(places.buildings, len(ids))):
        name, to_home = ids[node], backhaul.ways_home[node][0].ms
        # In a rare empty corner of the map, even the home building is further than the limit.
        limit = max(_BROADBAND_MS, round(to_home + 0.1, 1))
        demands.append(_demand(name, "broadband", broadband[mast], limit))
        if not critical[mast].any():
            continue
        backups = int(wants_backup[mast] and to_home <= _CRITICAL_MS)
        demands.append(_demand(name, "critical", critical[mast], _CRITICAL_MS, backups))
        onwards, second = backhaul.next_building[homes[mast]]
        backup = backups * critical[mast]
        if to_home + onwards <= _CRITICAL_MS and (backup <= room[second]).all():
            room[second] -= backup
        else:
            sites.append(CABINET.at(name, local_price[node]))

    kinds = ["pop"] * places.buildings + ["ran"] * masts
    scenario = Scenario(
        name=f"generated-operator-{masts}",
        settings=Settings(compute_price=300, network_price=1, weights=Weights(1, 0, 0)),
        nodes=[
            Node(name, kind, x_km=x, y_km=y, processing_delay_ms=PROCESSING_MS)
            for name, kind, (x, y) in zip(ids, kinds, places.points.tolist(), strict=True)
        ],
        links=backhaul.links,
        sites=sites,
        demands=demands,
    )
    return Operator(scenario, places, backhaul, homes, room, local_price)


def _loads(
    is_rural: NDArray[np.bool_], rng: np.random.Generator
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Compute and traffic by mast: of broadband, and of the critical service (0 without one)."""
    masts = len(is_rural)
    busy = rng.lognormal(0, 0.5, masts).clip(0.3, 2.4) * np.where(is_rural, _RURAL_LOAD, 1)
    compute = _BROADBAND_COMPUTE * busy * rng.uniform(0.7, 1.3, masts)
    broadband = np.column_stack((compute, _BROADBAND_MBPS * busy)).round().clip(1)
    critical = rng.integers((2, 10), (8, 60), (masts, 2), endpoint=True).astype(np.float64)
    return broadband, critical * (rng.random((masts, 1)) < _CRITICAL_SHARE)


def _homes(places: Places, loads: NDArray[np.float64]) -> tuple[list[int], NDArray[np.float64]]:
    """Each mast's nearest building whose room could still hold it, and what the rooms have left."""
    from scipy.spatial import KDTree

    buildings, masts = np.split(places.points, [places.buildings])
    room = np.tile(np.array([ROOM.compute, ROOM.network], np.float64), (len(buildings), 1))
    homes = [int(home) for home in np.asarray(KDTree(buildings).query(masts)[1])]
    for mast, load in enumerate(loads):
        if (load > room[homes[mast]]).any():
            # There is one: a room holds 18 of the largest masts, and there is a building for 14.
            free = np.flatnonzero((load <= room).all(axis=1))
            homes[mast] = int(free[np.linalg.norm(buildings[free] - masts[mast], axis=1).argmin()])
        room[homes[mast]] -= load
    return homes, room


def _building_sites(
    places: Places, ids: Sequence[str], local_price: Sequence[float], rng: np.random.Generator
) -> Iterator[Site]:
    for node in range(places.buildings):
        is_office = node < places.offices
        if is_office and rng.random() < _EXISTING_SHARE:
            yield ROOM.at(ids[node], local_price[node], "existing")
        else:
            sizes = (ROOM, _HALL) if is_office else (_RACK, ROOM)
            yield from (size.at(ids[node], local_price[node]) for size in sizes)


def _demand(
    mast: str, service: str, load: NDArray[np.float64], limit_ms: float, backups: int = 0
) -> Demand:
    compute, network = load.tolist()
    name = f"{mast}-{service}"
    return Demand(name, mast, compute, network, max_delay_ms=limit_ms, backups=backups)
