import math
import os
import random

import attrs
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import edgeon
from cases import link
from least_total import least_total
from years import periods

EXAMPLES = int(os.environ.get("EDGEON_EXAMPLES", 8))


def tiny(seed):
    """Three nodes, with budgets, upgrade costs, candidate links, and sizes that do not all nest."""
    rng = random.Random(seed)

    def one(*values):
        return rng.choice(values)

    links = [
        link(ends, one(0.1, 0.1, 3), bandwidth=one(None, 10, 20), unit_cost=one(0, 1, 4), **more)
        for ends, more in (
            ("a-b", {}),
            ("b-c", one({}, {"status": "candidate", "fixed_cost": one(0, 30)})),
            (one("a-c", "a-b-2"), {"status": "candidate", "fixed_cost": one(20, 90)}),
        )
    ]
    sites = []
    for node in rng.sample("abc", one(2, 2, 3)):
        exists, running = rng.random() < 0.2, one(0, 0, 15)
        status = "existing" if exists else "candidate"
        sites.append(edgeon.Site(node, node, 15, 15, one(60, 100), status, running_cost=running))
        if rng.random() < 0.7:
            sizes, cost = one((40, 40), (40, 40), (60, 12), (15, 30)), one(50, 130, 200)
            more = {"replaces": node if exists else None, "running_cost": one(0, running, 25)}
            sites.append(edgeon.Site(node.upper(), node, *sizes, cost, **more))
    rows = [
        (
            one(*"abc"),
            one(2, 5, 8),
            one(2, 5, 8),
            one(None, None, 150),
            one(0, 0, 0, 1),
            one(0, 0, 1),
        )
        for _ in range(one(1, 2, 3))
    ]
    growth, years = one(2, 2, 1.5, 0.5), range(one(2, 3, 3))
    demands = [
        [
            edgeon.Demand(
                f"d{i}", at, cpu * growth**t, load * growth**t, backups=n, penalty=penalty
            )
            for i, (at, cpu, load, penalty, n, launch) in enumerate(rows)
            if launch <= t
        ]
        for t in years
    ]
    budgets = one(None, *[[one(None, 0, 60, 100, 150, 220, 300) for _ in years]] * 2)
    given = periods(links, sites, demands, budgets, split=one(True, True, False))
    return given, {"discount": one(0, 0.1, 0.5), "upgrade_cost": one(0, 25, 100)}


def tiny_with_years(seed):
    """With first and last years, the most new sites, and a lead time."""
    (years, terms), rng = tiny(seed), random.Random(-seed)
    first = years[0].scenario

    def dated(row):
        usual, other = ("last_year", "first_year")[:: 1 if row.status == "existing" else -1]
        is_odd = rng.random() < 0.2 and (row.status == "existing" or row in first.sites)
        year = rng.choice((None, None, 2027, 2028, 2028 + (usual == "first_year")))
        return attrs.evolve(row, **{other if is_odd else usual: year})

    # A candidate beside one of these does not replace it, and has to wait for its end.
    old = [site for site in first.sites if site.id == site.node and rng.random() < 0.4]
    sites = [attrs.evolve(s, status="existing") if s in old else s for s in first.sites]
    tables = {"sites": list(map(dated, sites)), "links": list(map(dated, first.links))}
    given = [
        attrs.evolve(
            period,
            scenario=attrs.evolve(period.scenario, **tables),
            max_new_sites=rng.choice((None, None, 0, 1, 1, 2)),
        )
        for period in years
    ]
    return given, terms | {"lead_time": rng.choice((0, 0, 0, 1))}


@pytest.mark.parametrize("make", [tiny, tiny_with_years])
@pytest.mark.parametrize(("explorer", "share"), [("hsa", 1), ("milp", 4)])
def test_the_optimum_lies_between_bound_and_total(explorer, share, make):
    @settings(max_examples=EXAMPLES // share)
    @given(st.integers(0, 10**6))
    def check(seed):
        years, terms = make(seed)
        optimum, params = least_total(years, **terms), {"effort": 0.05} if explorer == "hsa" else {}
        try:
            found = edgeon.rollout(years, explorer=explorer, params=params, headroom=False, **terms)
        except edgeon.NoPlanError as error:
            is_excused = explorer == "hsa" and not error.proven
            assert optimum == math.inf or is_excused
            return
        slack = 1e-5 * optimum + 1e-4
        assert found.bound <= optimum + slack
        assert optimum - slack <= found.total <= (found.year_by_year or math.inf) + slack
        assert explorer == "hsa" or found.total <= optimum * (1 + 2e-4) + slack

    check()
