"""A plan's headline for a manager. Terminal, tables, pictures and pages all take it from here."""

from collections import Counter
from typing import NamedTuple

from edgeon._model.names import pins_in_words
from edgeon._model.scenario import Scenario
from edgeon._model.solution import Objective, Solution
from edgeon._model.wording import amount, at_most, counted, in_its_unit, money, share
from edgeon._output.plan_tables import PlanView, change_of


class Figure(NamedTuple):
    """Plain text, which has yet to be escaped."""

    key: str
    title: str
    value: str
    remark: str = ""


def headline(view: PlanView) -> list[Figure]:
    """The keys are cost, sites, served, delay, aim and gap, and with pins also pins."""
    plan, metrics = view.solution, view.solution.metrics
    short = f"{counted(len(metrics.unserved), 'demand')} not fully served"
    figures = [
        _spending(view),
        _sites(view),
        Figure(
            "served",
            "Traffic served",
            share(view.verdict.metrics.coverage),
            short if metrics.unserved else "every demand in full",
        ),
        Figure(
            "delay",
            "Worst delay",
            f"{metrics.worst_delay_ms:.3g} ms",
            f"mean {metrics.mean_delay_ms:.3g} ms",
        ),
        Figure("aim", "Objective", *aim(view.scenario, plan)),
        Figure("gap", "How near the best", *nearness(view.scenario, plan)),
    ]
    if pins := pins_in_words(view.scenario, plan.run.opened, plan.run.closed):
        figures.append(Figure("pins", "Pinned", pins, "the bound holds only with these pins"))
    return figures


def headline_text(view: PlanView) -> str:
    """Two lines, for the title of a picture: what the plan is, and how good."""
    value = {figure.key: figure.value for figure in headline(view)}
    return (
        f"{counted(view.solution.metrics.sites, 'site')}, spending {value['cost']}, "
        f"{value['served']} of traffic served, worst delay {value['delay']}\n"
        f"Objective: {value['aim']}; {value['gap']}" + ", with its pins" * ("pins" in value)
    )


def aim(scenario: Scenario, plan: Solution) -> tuple[str, str]:
    """What was sought, and a remark."""
    if (objective := plan.objective) is None:
        weights = scenario.settings.weights
        parts = ("cost", weights.cost), ("sites", weights.sites), ("idle capacity", weights.idle)
        weighed = [name for name, weight in parts if weight]
        if len(weighed) == 1:
            return "least score", f"it counts {weighed[0]} alone"
        return "least score", f"a blend of {', '.join(weighed)}; not money"
    reached = in_its_unit(objective.name, objective.value, scenario.settings.currency)
    return {
        "cost": ("least cost", f"{reached} with penalties" * bool(plan.metrics.costs.penalties)),
        "sites": ("fewest sites", "then least cost"),
        "coverage": (f"most {objective.column or 'traffic'} served", reached),
        "delay": ("least mean delay by traffic", reached),
    }[objective.name]


def nearness(scenario: Scenario, plan: Solution) -> tuple[str, str]:
    """A claim that names the figure that it is about, and its evidence."""
    if plan.objective is not None:
        return _near_its_objective(plan.objective, plan, scenario.settings.currency)
    score = f"score {plan.score or 0:,.6g}"
    evidence = score if plan.bound is None else f"{score}, lower bound {plan.bound:,.6g}"
    if plan.status == "optimal":
        return "score proven optimal", evidence
    if plan.gap is None:
        return "no certified gap", evidence
    return f"score at most {at_most(plan.gap)} above the best possible", evidence


def _near_its_objective(goal: Objective, plan: Solution, currency: str | None) -> tuple[str, str]:
    subject = {
        "cost": "cost" + " with penalties" * bool(plan.metrics.costs.penalties),
        "sites": "number of sites",
        "coverage": f"{goal.column or 'traffic'} served",
        "delay": "mean delay by traffic",
    }[goal.name]
    if goal.is_optimal:
        return f"{subject} proven optimal", ""
    if goal.bound is None or goal.gap is None:
        return "no certified gap", ""
    gap, bound = at_most(goal.gap), in_its_unit(goal.name, goal.bound, currency)
    if goal.name == "coverage":
        limit = f"no plan serves more than {at_most(goal.bound)}"
        return f"{subject} at most {gap} below the best possible", limit
    claim = f"{subject} at most {gap} above the best possible"
    if goal.name == "cost":
        return claim, f"no plan saves more than {money(goal.value - goal.bound, currency)}"
    return claim, f"no plan has {'fewer' if goal.name == 'sites' else 'less'} than {bound}"


def _spending(view: PlanView) -> Figure:
    metrics, currency = view.solution.metrics, view.scenario.settings.currency
    remark = f"of which {amount(metrics.investment)} to build"
    if metrics.costs.penalties and metrics.unserved:
        remark += f"; penalties of {amount(metrics.costs.penalties)} are not included"
    return Figure("cost", "Spending", money(metrics.spending, currency), remark)


def _sites(view: PlanView) -> Figure:
    plan = view.solution
    changes = Counter(change_of(view.scenario.site[site]) for site in plan.sites)
    parts = [f"{changes[c]:,} {c}" for c in ("existing", "enlarged", "new") if changes[c]]
    if plan.built_links:
        parts.append(f"{counted(len(plan.built_links), 'link')} to build")
    return Figure("sites", "Sites", f"{len(plan.sites):,}", ", ".join(parts))
