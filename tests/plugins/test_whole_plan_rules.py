import attrs
import pytest
from pyomo import core as pyo

import edgeon
from cases import EXPLORERS, three_towns, with_settings


class Check:
    @edgeon.hookimpl
    def edgeon_check_plan(self, solution):
        return ["b is open"] * ("b" in solution.sites)


class Constraints:
    @edgeon.hookimpl
    def edgeon_milp_constraints(self, model):
        model.not_b = pyo.Constraint(expr=model.open["b"] == 0)


class BothForms(Check, Constraints):
    pass


@pytest.mark.parametrize("explorer", EXPLORERS)
def test_each_explorer_takes_the_form_of_a_rule_that_it_honours(explorer):
    plan = edgeon.solve(three_towns(), explorer=explorer, plugins=[BothForms])
    assert plan.sites == ("a",)
    assert plan.status == "optimal" or explorer != "milp"
    verdict = edgeon.verify(three_towns(), plan, plugins=[BothForms])
    assert (verdict.violations, verdict.notes) == ((), ())


def test_a_refusal_names_only_explorers_that_would_run():
    with pytest.raises(edgeon.InputError, match="Use --explorer milp, or"):
        edgeon.solve(three_towns(), explorer="hsa", plugins=[Constraints])
    # Forms pair up within a plugin, and not across two.
    with pytest.raises(edgeon.InputError, match="No installed explorer honours all"):
        edgeon.solve(three_towns(), explorer="milp", plugins=[Check, Constraints])


@pytest.mark.parametrize(("rule", "advises_milp"), [(Check, False), (BothForms, True)])
def test_milp_is_advised_only_where_it_would_run(rule, advises_milp):
    with pytest.raises(edgeon.NoPlanError) as raised:
        edgeon.solve(with_settings(three_towns(), budget=150), explorer="hsa", plugins=[rule])
    assert ("--explorer milp" in str(raised.value)) == advises_milp


def test_whole_plan_hooks_see_true_metrics():
    seen = {}

    class Contingency:
        @edgeon.hookimpl
        def edgeon_site_cost(self):
            return 30

        @edgeon.hookimpl
        def edgeon_plan_cost(self, solution):
            return solution.metrics.cost / 10

        @edgeon.hookimpl
        def edgeon_check_plan(self, solution):
            seen[solution.sites, solution.assignments] = attrs.evolve(solution).metrics

    plan = edgeon.solve(three_towns(), plugins=[Contingency])
    assert plan.metrics.cost == pytest.approx(1.1 * 250)
    assert seen[plan.sites, plan.assignments] == plan.metrics
    assert plan.run.history[-1][1] == pytest.approx(plan.score)
