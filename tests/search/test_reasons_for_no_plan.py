"""The quick proofs under hours, ceilings and shared backups, each beside a scenario with a plan."""

import attrs
import pytest

import edgeon
from cases import demand, link, network, site, with_settings
from edgeon._plugins.setup import activate
from edgeon._solve.proofs import obstacles

SHARED = {"backups": 1, "backup_mode": "shared"}
PROFILES = {"office": [1.5, 0.5], "home": [0.5, 1.5], "quiet": [0.25, 0.5], "off": [0, 0]}


def reasons(scenario, plugins=()):
    return " ".join(obstacles(scenario, activate(plugins, {})))


def hourly(links, sites, *demands, **settings):
    """From (profile, load, fields) rows, all at the node a."""
    rows = [demand("a", load, f"d{at}", **fields) for at, (_, load, fields) in enumerate(demands)]
    return attrs.evolve(
        network(links, sites, rows, **settings),
        hours=("noon", "night"),
        profiles=PROFILES,
        demands=[attrs.evolve(row, profile=own[0]) for row, own in zip(rows, demands, strict=True)],
    )


def alone(size, *demands, **settings):
    return hourly([], [site("a", size, resources={"gpu": size / 10})], *demands, **settings)


def star(sizes, *demands, **settings):
    nodes = "bcd"[: len(sizes)]
    return hourly(
        [link(f"a-{n}") for n in nodes], list(map(site, nodes, sizes)), *demands, **settings
    )


OFFICE, HOME, GUARDED = ("office", 40, {}), ("home", 60, {}), ("home", 20, SHARED)
GPUS = "office", 1, {"resources": {"gpu": 4}}


@pytest.mark.parametrize(
    ("make", "enough", "reason"),
    [
        (lambda n: alone(n, OFFICE), 60, "(60 compute, 60 network) at 'noon'; the 1 site"),
        (lambda n: alone(n, ("quiet", 100, {})), 50, "(50 compute, 50 network) at 'night'"),
        (lambda n: alone(n, OFFICE, HOME), 110, "need 110 compute at 'night'"),
        (lambda n: alone(n, GPUS, GPUS), 120, "need 12 gpu at 'noon'"),
        (lambda n: alone(n, GPUS, max_site_usage=0.5), 120, "offer 5.95 under a ceiling of 50%"),
        (lambda n: alone(n, OFFICE, max_site_usage=0.5), 120, "copies under a ceiling of 50%"),
        (
            lambda n: alone(n, OFFICE, HOME, max_site_usage=0.5),
            220,
            "offer 109.5 under a ceiling of 50%. Add or enlarge sites, raise the ceiling",
        ),
        (
            lambda n: hourly([link("a-b", bandwidth=n)], [site("b")], OFFICE, max_link_usage=0.5),
            120,
            "send 60 to other nodes at 'noon'; its links carry 59.5 in all under their ceilings",
        ),
        (
            lambda n: star([99] * n, GUARDED),
            2,
            "needs 2 sites within 5 ms, one of them as its standby; it can reach 1",
        ),
        (
            lambda n: star([99, n], GUARDED, max_site_usage=0.5),
            30,
            "If the largest of the 2 sites within 5 ms fails, the rest can hold 0.9667 copies",
        ),
        (
            lambda n: star([99, 45, n], *[GUARDED] * 3, OFFICE),
            45,
            "need 90 compute at 'night'. If the largest site fails, the rest offer 89",
        ),
        (
            lambda n: star([60] * 3, *[GUARDED] * 3, max_sites=n),
            3,
            "offer 60 with max_sites of 2, so there is no N+1 capacity",
        ),
    ],
)
def test_the_reason_is_named_and_goes_once_there_is_enough(make, enough, reason):
    assert reason in reasons(make(enough - 1))
    assert reasons(make(enough)) == ""


def test_a_limit_on_load_names_its_hour():
    class Power:
        @edgeon.hookimpl
        def edgeon_load_limits(self):
            return [edgeon.LoadLimit("power", {"a": 1}, at_most=100)]

    assert "at least 110 at 'night', over its 100" in reasons(alone(300, OFFICE, HOME), [Power])
    assert reasons(alone(300, OFFICE, ("home", 50, {})), [Power]) == ""


def test_a_demand_that_never_runs_needs_no_resource():
    assert reasons(star([9], ("off", 50, {"resources": {"gpu": 1}}))) == ""


def test_whole_demands_need_a_second_site_that_holds_all():
    scenario = star([30, 20, 20], GUARDED)
    assert reasons(scenario) == ""
    assert "the rest can hold 0 whole copies" in reasons(with_settings(scenario, split=False))
