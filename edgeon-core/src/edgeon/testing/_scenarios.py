"""Hypothesis strategies for scenarios."""

import copy
from typing import Any

import attrs
from hypothesis import strategies as st

from edgeon._model.rows import TABLES, Demand, Link, Node, Site
from edgeon._model.scenario import Scenario
from edgeon._model.settings import Settings, Weights
from edgeon._model.versions import LATEST
from edgeon.testing._additions import with_additions
from edgeon.testing._sizing import with_sizing

_AMPLE = 1000
_REGIONS = st.sampled_from(["north", "south"])
_WEIGHTS = st.sampled_from([Weights(), Weights(1, 0, 0), Weights(0.1, 0.2, 0.7)])


@st.composite
def scenarios(
    draw: st.DrawFn,
    *,
    max_nodes: int = 6,
    max_demands: int = 4,
    roomy: bool = False,
    like: Scenario | None = None,
    version: int = LATEST,
) -> Scenario:
    """Small scenarios that use all of the model: thin links, tight delays, backups and limits.

    Many have no plan. A `roomy` one has a plan with each demand at its own node. Rows take their
    tags and positions from those of `like`; without it each has a tag `region`. From `version` 2,
    about half have protection, links to build, sites to enlarge or resources. From 3, about half
    have hours, ceilings, shared backups or homes.
    """

    def one(*values: Any) -> Any:
        return draw(st.sampled_from(values))

    def tight(usual: Any, *others: Any) -> Any:
        return usual if roomy else one(usual, usual, *others)

    names = [f"n{i}" for i in range(draw(st.integers(1, max_nodes)))]
    nodes = [
        Node(
            name,
            one("router", "ran", "pop"),
            x_km=one(0, 10, 40),
            y_km=10 * i,
            transit_capacity=one(None, None, None, 0, 50),
        )
        for i, name in enumerate(names)
    ]
    ends = [
        (one(*names[:i]), name)
        for i, name in enumerate(names)
        if i and one(True, True, True, False)
    ]
    ends += [(one(*names), one(*names)) for _ in range(draw(st.integers(0, len(names))))]
    links = [
        Link(
            f"l{i}",
            a,
            b,
            delay_ms=one(0.1, 0, 0.05, 0.3, 1),
            bandwidth=one(None, None, 1000, 100, 40, 0),
            unit_cost=one(None, None, 0, 20_000),
        )
        for i, (a, b) in enumerate(ends)
    ]
    homes = names if roomy else [name for name in names for _ in range(one(1, 1, 1, 0, 2))]
    sites = [
        Site(
            f"s{i}",
            home,
            compute_capacity=_AMPLE * max_demands if roomy else one(300, 100, 60),
            network_capacity=_AMPLE * max_demands if roomy else one(300, 100, 60),
            fixed_cost=one(0, 100_000, 900_000),
            status=one(*["candidate"] * 5, "existing", "candidate" if roomy else "forbidden")
            if home not in homes[:i]
            else "candidate",
        )
        for i, home in enumerate(homes or names[:1])
    ]
    demands = [
        Demand(
            f"d{i}",
            one(*names),
            compute=one(60, 20, 100, 0),
            network=one(60, 20, 100, 0),
            ultra_low_latency=one(False, True),
            max_delay_ms=one(None, None, None, 0.2),
            backups=tight(0, 0, 1),
            penalty=one(None, None, None, 5e6, 1e3),
        )
        for i in range(draw(st.integers(1, max_demands)))
    ]
    settings = Settings(
        weights=draw(_WEIGHTS),
        split=one(True, False),
        max_sites=tight(None, None, 1, 2),
        budget=tight(None, None, None, 5e6),
    )
    plain = Scenario(settings=settings, nodes=nodes, links=links, sites=sites, demands=demands)
    if version > 1 and one(False, True):
        plain = with_additions(one, plain, roomy)
    if version > 2 and one(False, True):
        plain = with_sizing(one, plain, roomy)
    tables = {
        table: [attrs.evolve(row, **_looks(draw, table, like)) for row in getattr(plain, table)]
        for table in TABLES
    }
    return attrs.evolve(plain, **tables)  # type: ignore[arg-type]


def _looks(draw: st.DrawFn, table: str, like: Scenario | None) -> dict[str, Any]:
    if like is None or not (rows := getattr(like, table)):
        return {"tags": {"region": draw(_REGIONS), "owners": ["us"]}}
    model = draw(st.sampled_from(rows))
    fields = ("lat", "lon", "x_km", "y_km") if table == "nodes" else ()
    return {name: getattr(model, name) for name in fields} | {
        "tags": copy.deepcopy(dict(model.tags))
    }
