"""Rollouts that can be worked out by hand."""

import pytest

import edgeon
from cases import MONEY_ONLY, demand, link, network, site
from edgeon import Period

# The heuristics alone, and with the model of all periods.
BOTH = pytest.mark.parametrize("explorer", ["hsa", "milp"])
QUICK = {"explorer": "hsa", "params": {"effort": 0.1}, "headroom": False}


def quickly(given, explorer="hsa", **options):
    return edgeon.rollout(
        given, **(QUICK if explorer == "hsa" else {"explorer": explorer}) | options
    )


def town(*loads, budgets=None, **fields):
    """The traffic is at `town`. Cabinets there and at `mast` cost 100; the hall at `hub`, 150."""
    links = [link("town-mast", unit_cost=0), link("town-hub", unit_cost=0)]
    sites = [site("town", 10, 100), site("mast", 10, 100), site("hub", 40, 150)]
    return periods(links, sites, [[demand("town", load, **fields)] for load in loads], budgets)


def periods(links, sites, demands, budgets=None, **settings):
    return [
        Period(str(2027 + t), network(links, sites, own, **MONEY_ONLY | settings), budget)
        for t, (own, budget) in enumerate(zip(demands, budgets or [None] * 99, strict=False))
    ]


def works(rollout):
    return [sorted(f"{work.action} {work.id}" for work in p.works) for p in rollout.periods]
