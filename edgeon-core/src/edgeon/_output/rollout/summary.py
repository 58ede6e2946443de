"""A rollout, and a plan's headroom, in the terminal."""

import math

from edgeon._model.headroom import Headroom
from edgeon._model.rollout import Rollout
from edgeon._model.scenario import Scenario
from edgeon._model.solution import Solution
from edgeon._model.wording import amount, counted
from edgeon._output.rollout import wording
from edgeon._output.terminal import console, safe, say, table

_WORKS_SHOWN = 6


def show_rollout(rollout: Rollout) -> None:
    periods, run, out = rollout.periods, rollout.run, console()
    span = " to ".join(dict.fromkeys((periods[0].id, periods[-1].id)))
    say(safe(f"{periods[0].scenario.name}: {counted(len(periods), 'period')}, {span}"), "bold")
    figures = [
        (f.title, f.value + f"; {f.remark}" * bool(f.remark)) for f in wording.headline(rollout)
    ]
    search = f"{run.explorer}, seed {run.seed}, {run.seconds:.1f} s ({run.ended_by})"
    out.print(table(("", ""), [*figures, ("Search", search)], left=2))

    # Periods stand side by side as in a budget, in as many tables as the width asks for.
    schedule = wording.schedule(rollout)
    titles, columns = list(schedule[0]), [tuple(cells.values()) for cells in schedule]
    width = 2 + max(len(cell) for column in columns for cell in column)
    abreast = max(1, (out.width - max(map(len, titles))) // width)
    for first in range(0, len(columns), abreast):
        head, *rows = zip(titles, *columns[first : first + abreast], strict=True)
        out.print()
        out.print(table(head, [row for row in rows if set(row[1:]) - _idle(row[0])]))

    works: list[tuple[str, ...]] = []
    for at, period in enumerate(periods):
        own = sorted(wording.works_and_ends(rollout, at), key=lambda work: -work.cost)
        shown = own if len(own) <= _WORKS_SHOWN + 1 else own[:_WORKS_SHOWN]
        works += (
            (period.id, w.action, *wording.work_in_words(period, w), amount(w.cost)) for w in shown
        )
        if rest := own[len(shown) :]:
            works.append(
                (period.id, "", f"and {len(rest):,} more", "", amount(sum(w.cost for w in rest)))
            )
    if works:
        out.print()
        out.print(table(("Period", "Work", "Where", "Size", "Cost"), works, left=4))
    full = [
        (period.id, wording.fills_first(period.scenario, period.headroom, 2))
        for period in periods
        if period.headroom and period.headroom.bottlenecks
    ]
    if full:
        out.print()
        out.print(table(("Period", "Fills first"), full, left=2))
    for line in ("", *rollout.notes) if rollout.notes else ():
        say(safe(line))


def _idle(figure: str) -> set[str]:
    """The cells that are not worth a row. A limit of 0 is."""
    return {wording.NO_LIMIT} if figure in ("Budget", "Max new sites") else {"", "0"}


def show_headroom(scenario: Scenario, plan: Solution, headroom: Headroom) -> None:
    if (factor := headroom.factor) is None:
        if wording.serves_nothing(plan):
            say("The plan serves nothing, so it has no headroom to measure.")
        else:
            say("The plan's demands take no capacity, so its headroom is unlimited.")
        return
    whom = "what the plan serves now" if plan.metrics.unserved else "every demand"
    certainty = "exact"
    if not headroom.is_exact:
        certainty = "a lower limit"
        if headroom.at_most is not None:
            certainty += (
                f"; no routing takes more than {wording.times(headroom.at_most, math.ceil)}"
            )
    say(f"The plan's sites and links can serve {whom} up to {wording.times(factor)}.", "bold")
    rows = [
        ("The figure is", certainty),
        ("Without rerouting", wording.times(headroom.as_routed or factor)),
        ("Fills first", wording.fills_first(scenario, headroom, 8)),
    ]
    console().print(table(("", ""), rows, left=2))
