"""The cost matrix: what is exact keeps the optimum, and the rest still gives valid plans."""

import math

import attrs
import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import edgeon
from cases import MONEY_ONLY, demand, link, network, site
from edgeon._bound.certificate import Certificate
from edgeon._plugins.setup import activate
from edgeon._problem.compile import compile_problem
from edgeon._problem.routing_parameters import RoutingParameters
from edgeon._reduction import relaxation as relaxations
from edgeon._reduction.aggregation import aggregated
from edgeon._reduction.draft import Draft
from edgeon._reduction.expansion import expanded, fitted
from edgeon._reduction.layout import Layout
from edgeon._reduction.relaxation import MatrixRelaxation
from edgeon._solve.naming import to_solution
from edgeon.testing import scenarios
from edgeon.testing._searches import ArbitraryVetoes
from reference import optimum


class Tariffs:
    """Sizes at one node get different prices, some of them rebates."""

    @edgeon.hookimpl
    def edgeon_assignment_cost(self, demand, site):
        return 5000 * (sum(map(ord, demand.id + site.id)) % 5 - 1)


PLUGINS = st.sampled_from([(), (ArbitraryVetoes,), (Tariffs,), (ArbitraryVetoes, Tariffs)])


def compiled(scenario, plugins=()):
    try:
        problem = compile_problem(scenario, activate(plugins), RoutingParameters())
    except edgeon.NoPlanError:
        assume(False)
    assume(len(problem.demands.node) and problem.sites.allowed.any())
    return problem


def tightened(problem):
    relaxation = MatrixRelaxation(Certificate(problem), bool)
    for _ in range(2):
        relaxation.ascend(100, bool)
        relaxation.certify(bool)
    return relaxation


def unlimited(scenario):
    """No link or node can fill, and one resource is the scarce one: the matrix is exact."""
    return attrs.evolve(
        scenario,
        settings=attrs.evolve(scenario.settings, split=True, max_sites=None, budget=None),
        nodes=[attrs.evolve(row, transit_capacity=None) for row in scenario.nodes],
        links=[attrs.evolve(row, bandwidth=None) for row in scenario.links],
        sites=[attrs.evolve(row, network_capacity=row.compute_capacity) for row in scenario.sites],
        demands=[attrs.evolve(row, network=row.compute) for row in scenario.demands],
    )


def whole_layout(problem, *, merged):
    relaxation = MatrixRelaxation(Certificate(problem), bool)
    aggregation = aggregated(
        relaxation.matrix, np.ones(len(relaxation.matrix), bool), merged=merged
    )
    return Layout(
        problem, relaxation.hosts, aggregation, np.ones(len(problem.sites.node))
    ), relaxation


def best_of_all_layouts(layout):
    """Each step changes one host, so this also holds the repair of shares to account."""
    hosts, required, best = layout.hosts, layout.problem.sites.required, math.inf

    def visit(host):
        nonlocal best
        if host == len(hosts):
            best = min(best, layout.score if layout.is_valid else math.inf)
            return
        own = hosts.sites[hosts.start[host] : hosts.start[host + 1]].tolist()
        for choice in own + [-1] * (not required[own].any()):
            layout.change(host, choice)
            assert not layout.change(host, own[0], -1e30)  # A refused move leaves no trace.
            visit(host + 1)

    visit(0)
    return best


@pytest.mark.parametrize("merged", [False, True])
@given(scenario=scenarios(max_nodes=5, version=1).map(unlimited))
def test_where_no_link_fills_the_matrix_keeps_the_optimum(merged, scenario):
    layout, _ = whole_layout(compiled(scenario), merged=merged)
    assert best_of_all_layouts(layout) == pytest.approx(optimum(scenario), rel=1e-6, abs=1e-6)


@given(scenario=scenarios(max_nodes=6), plugins=PLUGINS)
def test_the_bound_holds_and_no_site_of_a_best_plan_is_dropped(scenario, plugins):
    problem = compiled(scenario, plugins)
    try:
        best = edgeon.solve(scenario, explorer="milp", plugins=plugins)
    except edgeon.NoPlanError:
        assume(False)
    with pytest.MonkeyPatch.context() as patch:
        for name in "_LEAST_HOSTS", "_FEW_PAIRS", "_OPEN_SITES_IN_LIST":
            patch.setattr(relaxations, name, 0)
        from_short_lists = tightened(problem).certificate
    for proven in from_short_lists, tightened(problem).certificate:
        assert proven.bound <= best.score + 1e-7 * max(1, abs(best.score))
        kept = {scenario.sites[s].id for s in np.flatnonzero(proven.may_open(best.score + 1e-9))}
        assert kept >= set(best.sites)


@given(scenario=scenarios(max_nodes=9, max_demands=9), plugins=PLUGINS, seed=st.integers(0, 9))
def test_every_reduced_plan_expands_to_a_valid_one(scenario, plugins, seed):
    problem = compiled(scenario, plugins)
    draft = Draft(problem, tightened(problem), np.random.default_rng(seed))
    draft.round(10, lambda _: False)
    plan = fitted(problem, draft.plan(1.0, bool))
    if plan is not None:
        verdict = edgeon.verify(scenario, to_solution(scenario, plan), plugins=plugins)
        assert verdict.violations == ()
        assert verdict.score == pytest.approx(plan.score(problem), rel=1e-6, abs=1e-6)
    elif problem.split and not problem.has_side_rules and np.isinf(problem.passage_room()).all():
        assert not draft.layout.is_valid


def test_masts_behind_one_building_merge_and_get_its_shares():
    masts = [f"m{i}" for i in range(6)]
    links = [link(f"{m}-hub", unit_cost=i) for i, m in enumerate(masts)]
    links += [link("hub-x", unit_cost=1), link("hub-y", unit_cost=2)]
    demands = [demand(m, 10) for m in masts] + [demand("m0", 10, "safe", backups=1)]
    scenario = network(links, [site("x", 40), site("y", 40)], demands, **MONEY_ONLY)
    problem = compile_problem(scenario, activate(), RoutingParameters())
    layout, relaxation = whole_layout(problem, merged=True)
    layout.become(np.arange(2))
    solution = to_solution(scenario, expanded(layout, layout.shares(), relaxation.matrix))
    assert layout.aggregation.client.tolist() == [0] * 6 + [1]
    assert edgeon.verify(scenario, solution).score == pytest.approx(layout.score)
    assert layout.score == pytest.approx(10 * sum(range(6)) + 40 * 1 + 40 * 2)


def test_sites_that_cannot_pay_are_dropped():
    sites = [site("a", cost=100), site("b", cost=10_000)]
    scenario = network([link("a-b", unit_cost=1)], sites, [demand("a")], **MONEY_ONLY)
    problem = compile_problem(scenario, activate(), RoutingParameters())
    proven = tightened(problem).certificate
    assert proven.may_open(edgeon.solve(scenario).score).tolist() == [True, False]
