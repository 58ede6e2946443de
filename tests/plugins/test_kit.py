import itertools
import json
import random

import attrs
import numpy as np
import pytest
from pyomo import core as pyo

import edgeon
from edgeon import hookimpl, testing

BUILT_IN = ["strategies", "explorers", "milp", "lns", "core"]
BRIEFLY = {"explorers": {"effort": 0.2}, "lns": {"passes": 1}}


# KML takes no network without latitudes.
ON_A_MAP = edgeon.Scenario(nodes=[edgeon.Node(f"n{i}", lat=50 + i, lon=i) for i in range(3)])


@pytest.mark.parametrize(
    "check",
    [
        check
        for name in BUILT_IN
        for check in testing.checks(name, params=BRIEFLY.get(name), examples=4, like=ON_A_MAP)
    ],
    ids=str,
)
def test_the_built_ins_pass(check):
    check()


def serve(placement, order=lambda sites: sites):
    for demand in placement.unserved():
        for site in order(placement.candidates(demand)):
            if placement.missing(demand) and placement.open(site):
                placement.assign(demand, site)


class Idle:
    def complete(self, placement):
        pass


class Unseeded:
    def complete(self, placement):
        for site in range(len(placement.scenario.sites)):
            if random.SystemRandom().random() < 0.5:
                placement.open(site)
        serve(placement)


class Scribbler:
    def complete(self, placement):
        placement.scenario.demands[0].tags["owners"].append("them")
        serve(placement)


class Stubborn:
    def complete(self, placement):
        while placement.unserved():
            serve(placement)


class Deaf:
    def explore(self, search):
        for _ in range(1000):
            search.complete()
            search.offer()


class Cheat:
    """Serves every demand at the first site, with no route."""

    def explore(self, search):
        count = len(search.scenario.demands)
        zeros = np.zeros(count + 1, np.int64)
        routes = edgeon.Routes(demand=np.arange(count), site=zeros[1:], start=zeros, arcs=zeros[:0])
        search.offer(edgeon.Plan(sites=zeros[:1], routes=routes, share=np.ones(count)))


class Steady:
    def complete(self, placement):
        assert not placement.scenario.hours
        serve(placement)


class Trespasser:
    """Adds the candidates that rules forbid to a sound plan."""

    def explore(self, search):
        with search.drafting():
            search.complete()
        plan, sites = search.placement.plan(), search.problem.sites
        is_candidate = np.array([site.status == "candidate" for site in search.scenario.sites])
        is_alone = np.bincount(sites.node)[sites.node] == 1
        vetoed = np.flatnonzero(is_candidate & is_alone & ~sites.allowed)
        if search.placement.is_complete:
            search.offer(attrs.evolve(plan, sites=np.union1d(plan.sites, vetoed)))


class Liar:
    def explore(self, search):
        score = search.complete()
        search.offer()
        search.claim_bound(score)


class Refund:
    @hookimpl
    def edgeon_link_cost(self):
        return -1e6


class Typo:
    @hookimpl
    def edgeon_milp_constraints(self, model):
        model.first = pyo.Constraint(expr=model.opne["s0"] == 1)


class TwoMinds:
    @hookimpl
    def edgeon_check_plan(self, solution):
        return ["s1 is open"] * ("s1" in solution.sites)

    @hookimpl
    def edgeon_milp_constraints(self, model):
        model.not_s0 = pyo.Constraint(expr=model.open["s0"] == 0)


class Infinite:
    @hookimpl
    def edgeon_link_cost(self, link):
        return float("inf") if link.bandwidth == 0 else 1


class Restless:
    calls = itertools.count()

    @hookimpl
    def edgeon_site_cost(self):
        return next(self.calls)


@attrs.define
class FirstComeFirstServed:
    seen: dict = attrs.field(factory=dict, init=False)

    @hookimpl
    def edgeon_allow_site(self, site):
        return self.seen.setdefault(site.id, len(self.seen)) < 1


@attrs.define
class StaleCache:
    regions: dict = attrs.field(factory=dict, init=False)

    @hookimpl
    def edgeon_allow_site(self, site):
        return self.regions.setdefault(site.id, site.tags["region"]) == "north"


class Vandal:
    @hookimpl
    def edgeon_site_cost(self, site):
        site.tags["owners"].clear()


class Forgetful:
    extensions = (".json",)

    def write_scenario(self, scenario, path):
        edgeon.write(path, attrs.evolve(scenario, settings=edgeon.Settings()))


class Silent:
    extensions = (".nothing",)

    def write_plan(self, scenario, solution, path):
        pass


class Brittle:
    extensions = (".brittle",)

    def read(self, path):
        return json.loads(path.read_text())


FAULTS = [
    (Cheat, "plans_verify"),
    (Steady, "plans_verify_on_version_3"),
    (Idle, "finds_an_easy_plan"),
    (Unseeded, "same_seed_repeats"),
    (Scribbler, "input_is_unchanged"),
    (Trespasser, "vetoes_are_obeyed"),
    (Stubborn, "gives_up_when_stuck"),
    (Deaf, "stops_when_told"),
    (Liar, "bound_is_true"),
    (Refund, "solves_under_a_heuristic"),
    (Typo, "solves_under_milp"),
    (TwoMinds, "forms_agree"),
    (Infinite, "answers_are_finite"),
    (Restless, "answers_repeat"),
    (FirstComeFirstServed, "call_order_is_irrelevant"),
    (StaleCache, "call_order_is_irrelevant"),
    (Vandal, "input_is_unchanged"),
    (Forgetful, "round_trip"),
    (Silent, "writes_and_changes_nothing"),
    (Brittle, "refuses_other_files"),
]


def failure_of(plugin):
    checks = testing.checks(plugin, examples=100)
    (check,) = (check for check in checks if check.name == dict(FAULTS)[plugin])
    with pytest.raises(testing.CheckFailed) as failed:
        check()
    return failed.value


@pytest.mark.parametrize("plugin", dict(FAULTS))
def test_a_faulty_plugin_is_caught(plugin, monkeypatch):
    # Shrinking takes most of the time, and is the same for every check.
    monkeypatch.setattr("edgeon.testing._check._MOST_TRIES_TO_SHRINK", 0)
    assert failure_of(plugin).scenario.demands


@pytest.mark.filterwarnings("ignore:Links that join a node to itself")
@pytest.mark.parametrize("plugin", [Idle, Liar, Refund, StaleCache, Silent])
def test_a_failure_shrinks_to_a_tiny_scenario(plugin, tmp_path):
    failure_of(plugin).save(tmp_path / "tiny.json")
    assert len(edgeon.read(tmp_path / "tiny.json").demands) <= 2 + 2 * (plugin is Liar)


def test_every_check_has_its_faulty_plugin():
    plugins = [*BUILT_IN, TwoMinds]
    assert {c.name for p in plugins for c in testing.checks(p)} == {name for _, name in FAULTS}


def test_chance_that_shows_only_where_there_is_much_to_choose_is_caught():
    class Kick:
        def explore(self, search):
            search.complete()
            if len(opened := search.placement.open_sites()) > 4:
                search.placement.clear()
                for site in random.SystemRandom().sample(range(20), len(opened)):
                    search.placement.open(site)
                search.complete()
            search.offer()

    (check,) = (c for c in testing.checks(Kick, examples=3) if c.name == "same_seed_repeats")
    with pytest.raises(testing.CheckFailed, match="different plans"):
        check()


def test_what_knows_nothing_of_version_3_passes_and_makes_no_invalid_plan():
    class FirstFit:
        def complete(self, placement):
            serve(placement)

    def check(plugin):
        checks = testing.checks(plugin, examples=15)
        return next(c for c in checks if c.name == "plans_verify_on_version_3")

    check(FirstFit)()
    with pytest.warns(edgeon.InputWarning, match="Plan.fits"):
        check(Cheat)()


def test_a_hook_that_never_answers_gets_a_warning():
    class NoReturn:
        @hookimpl
        def edgeon_site_cost(self):
            pass

        @hookimpl
        def edgeon_link_cost(self):
            return 0

    with pytest.warns(edgeon.InputWarning) as warned:
        testing.checks(NoReturn, examples=20)[0]()
    assert [str(w.message).split()[0] for w in warned] == ["edgeon_site_cost"]


def test_a_rule_that_refuses_every_scenario_is_not_passed():
    class Picky:
        @hookimpl
        def edgeon_site_cost(self, site):
            if "tariff" not in site.tags:
                raise edgeon.InputError("It has no tariff.")

    with pytest.raises(testing.CheckFailed, match="sample"):
        testing.checks(Picky, examples=3)[0]()


def test_the_command_runs_the_kit_and_saves_the_failure(cli, tmp_path):
    rule = "import edgeon\n@edgeon.hookimpl\ndef edgeon_site_cost(site):\n    return {}\n"
    (tmp_path / "good.py").write_text(rule.format("1"))
    (tmp_path / "bad.py").write_text(rule.format("1 / site.fixed_cost"))
    assert cli("plugins", "check", "good.py", "--examples", 3).code == 0
    result = cli("plugins", "check", "bad.py", "--save", "tiny.json")
    assert (result.code, "ZeroDivisionError" in result.out) == (1, True)
    assert cli("run", "tiny.json", "--plugin", "bad.py").code == 1
