"""Watch: one run, from reading its files to saving its outcome."""

import ast
import re
from collections import defaultdict
from collections.abc import Sequence
from contextlib import chdir, suppress
from pathlib import Path
from typing import Any

import attrs

import edgeon
from edgeon._analysis.closing import standing_among, without
from edgeon._model.names import with_names
from edgeon._model.period import Period
from edgeon._model.scenario import Scenario
from edgeon._workbench.jobs.loop import doubts_into, stoppable, tell
from edgeon._workbench.jobs.saved import PLAN, SCENARIO, Result, save_rollout
from edgeon._workbench.jobs.watching import Watcher, publish
from edgeon._workbench.order import Order
from edgeon._workbench.study import save_json

_QUOTED = re.compile(r"""(?<=[ (])('(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")""")
_KIND = re.compile(r"\b(demand|site|link|node) ")
_last_read: dict[str, Scenario] = {}


def warm_up() -> None:
    """Loads the compiled code, and after an install compiles it, before anybody waits."""

    def observer(seen: edgeon.Progress) -> None:
        if seen.stage == "compiling":
            tell(stage=seen.stage)

    tiny = edgeon.generate(30, shape="operator")
    plan = edgeon.solve(tiny, objective="cost", gap=0.1, observer=observer)
    edgeon.solve(tiny, objective="cost", gap=0.1, observer=observer, start=plan)
    Result(((tiny, plan),)).view()


def run(order: Order, folder: Path, start: Path | None) -> list[str]:
    """`start` is the folder of an earlier run. Gives what plugins warned of."""
    tell(stage="reading")
    with stoppable():
        periods = _read(order)
    edgeon.write(folder / SCENARIO, scenario := periods[-1].scenario)
    doubts: list[str] = []
    try:
        with doubts_into(doubts):
            if order.question.years:
                result, ending = _rollout(order, periods, folder)
            else:
                result, ending = _plan(order, scenario, folder, start)
    except edgeon.NoPlanError as error:
        save_json(folder / "outcome.json", {"state": "no plan"} | _located(scenario, str(error)))
    else:
        state = "stopped" if ending.ended_by == "interrupt" else "done"
        publish(folder, result, state, ending.seconds)
    return doubts


def _read(order: Order) -> list[Period]:
    asked = order.question
    with chdir(order.folder):
        if asked.years:
            years: Any = {"years": asked.years, "growth": asked.growth or 1.0, "start": asked.start}
            periods = edgeon.read_periods(*order.inputs, **order.reading(), **years)
        else:
            if (key := f"{order.network_key} {asked.without}") not in _last_read:
                _last_read.clear()
                _last_read[key] = edgeon.read(*order.inputs, **order.reading())
            periods = (Period(id="only", scenario=_last_read[key]),)
    # As with --close, an existing site that is pinned closed is taken away.
    gone = standing_among(periods[0].scenario, asked.close)
    return [attrs.evolve(period, scenario=without(period.scenario, gone)) for period in periods]


def _plan(order: Order, scenario: Scenario, folder: Path, start: Path | None) -> tuple[Result, Any]:
    earlier = edgeon.read_solution(start / PLAN) if start and (start / PLAN).exists() else None
    own: Any = {"objective": order.question.objective, "observer": Watcher(order, scenario, folder)}
    try:
        with stoppable():
            plan = edgeon.solve(scenario, start=earlier, **own, **order.search())
    except edgeon.Interrupted as interrupted:
        plan = interrupted.solution
    plan = attrs.evolve(plan, run=attrs.evolve(plan.run, command=tuple(order.command.split())))
    edgeon.write(folder / PLAN, scenario, plan)
    return Result(((scenario, plan),)), plan.run


def _rollout(order: Order, periods: Sequence[Period], folder: Path) -> tuple[Result, Any]:
    asked = order.question
    try:
        with stoppable():
            found = edgeon.rollout(
                periods,
                budget=asked.budget,
                max_new_sites=asked.max_new_sites,
                lead_time=asked.lead_time or 0,
                discount=asked.discount or 0.0,
                upgrade_cost=asked.upgrade_cost or 0.0,
                observer=Watcher(order, periods[0].scenario, folder),
                **order.search(),
            )
    except edgeon.Interrupted as interrupted:
        assert interrupted.rollout is not None
        found = interrupted.rollout
    found = attrs.evolve(found, run=attrs.evolve(found.run, command=tuple(order.command.split())))
    return save_rollout(folder, found), found.run


def _located(scenario: Scenario, message: str) -> dict[str, Any]:
    """The reason with names, and the rows that it speaks of: a kind, perhaps a name, and an id."""
    marks: dict[str, dict[str, None]] = defaultdict(dict)
    parts = _QUOTED.split(message)
    for before, quoted in zip(parts[::2], parts[1::2], strict=False):
        with suppress(SyntaxError, ValueError):
            id_, kinds = ast.literal_eval(quoted), reversed(_KIND.findall(before.lower()))
            if kind := next((kind for kind in kinds if id_ in getattr(scenario, kind)), None):
                marks[f"{kind}s"][id_] = None
    rows = {table: list(ids) for table, ids in marks.items()}
    return {"reason": with_names(scenario, message), "marks": rows}
