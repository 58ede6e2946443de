"""A comparison as tables and charts."""

from collections import defaultdict
from collections.abc import Callable
from pathlib import Path
from statistics import fmean, stdev
from typing import Any

import attrs

from edgeon._analysis.compare import Trial
from edgeon._model.solution import Solution
from edgeon._output.drawing import figure_saved_as
from edgeon._output.maps.colours import SERIES
from edgeon._output.scenario_tables import Table
from edgeon._output.terminal import amount, console, safe, table

_FIGURES: dict[str, tuple[str, Callable[[Solution], float | None]]] = {
    "score": ("Score", lambda plan: plan.score),
    "sites": ("Open sites", lambda plan: plan.metrics.sites),
    "cost": ("Cost", lambda plan: plan.metrics.cost),
    "mean_usage": ("Usage in the score", lambda plan: plan.metrics.mean_usage),
    "mean_delay_ms": ("Mean delay, ms", lambda plan: plan.metrics.mean_delay_ms),
    "seconds": ("Seconds", lambda plan: plan.run.seconds),
    "gap": ("Certified gap", lambda plan: plan.gap),
    "spending": ("Spending", lambda plan: plan.metrics.spending),
    "coverage": ("Traffic served", lambda plan: plan.metrics.coverage),
    "objective_value": ("Objective", lambda plan: plan.objective.value if plan.objective else None),
    "objective_gap": ("Its gap", lambda plan: plan.objective.gap if plan.objective else None),
    "fullest_usage": ("Mean usage", lambda plan: plan.metrics.fullest_usage),
}
# The later columns follow `failure`, which stays where programs have always found it.
_FIRST, _LATER = list(_FIGURES)[:7], list(_FIGURES)[7:]
_TITLES = {
    "cost": "Cost",
    "sites": "Sites",
    "coverage": "Share served",
    "delay": "Delay by traffic",
}
_KEYS = "scenario", "demands", "value", "explorer", "strategy"
_MARKERS = "osD^v<>P"


@attrs.frozen
class Group:
    """The trials that differ only in their seed."""

    trials: list[Trial]

    @property
    def case(self) -> tuple[str, str | None]:
        return self.trials[0].scenario, self.trials[0].value

    @property
    def method(self) -> str:
        return " + ".join(filter(None, (self.trials[0].explorer, self.trials[0].strategy)))

    @property
    def plans(self) -> list[Solution]:
        return [trial.solution for trial in self.trials if trial.solution is not None]

    def figure(self, name: str) -> tuple[float, float] | None:
        """The mean and the standard deviation."""
        values = [v for plan in self.plans if (v := _FIGURES[name][1](plan)) is not None]
        return (fmean(values), stdev(values) if len(values) > 1 else 0.0) if values else None


def groups(trials: list[Trial]) -> list[Group]:
    found = defaultdict(list)
    for trial in trials:
        found[tuple(getattr(trial, key) for key in _KEYS)].append(trial)
    return [Group(members) for members in found.values()]


def _objective(trials: list[Trial]) -> str | None:
    plans = (trial.solution for trial in trials if trial.solution)
    return next((plan.objective.name for plan in plans if plan.objective), None)


def runs_table(trials: list[Trial]) -> Table:
    def figures(trial: Trial, names: list[str]) -> list[float | None]:
        return [_FIGURES[name][1](trial.solution) if trial.solution else None for name in names]

    rows = [
        [getattr(trial, key) for key in (*_KEYS, "seed")]
        + [*figures(trial, _FIRST), trial.failure, *figures(trial, _LATER)]
        for trial in trials
    ]
    return [[*_KEYS, "seed", *_FIRST, "failure", *_LATER], *rows]


def summary_table(trials: list[Trial]) -> Table:
    rows = [
        [*(getattr(group.trials[0], key) for key in _KEYS), len(group.trials), len(group.plans)]
        + [value for name in _FIGURES for value in group.figure(name) or (None, None)]
        for group in groups(trials)
    ]
    figures = [f"{name}{end}" for name in _FIGURES for end in ("", "_sd")]
    return [[*_KEYS, "runs", "plans", *figures], *rows]


def _shown(trials: list[Trial]) -> tuple[str, list[str]]:
    """Six figures. The first is what the runs sought, and this is its title."""
    others = "sites", "spending", "fullest_usage", "mean_delay_ms", "seconds"
    if (objective := _objective(trials)) is None:
        return "Score", ["score", *others]
    return _TITLES[objective], ["objective_value", *others]


def show_comparison(trials: list[Trial], varied: str | None) -> None:
    found, rows = groups(trials), []
    title, shown = _shown(trials)
    pick = max if _objective(trials) == "coverage" else min
    for group in found:
        case = group.case if varied else group.case[:1]
        rows.append([*case, group.method, f"{len(group.plans)}/{len(group.trials)}"])
        if not group.plans:
            rows[-1].append("no plan")
            continue
        score, sites, cost, usage, delay, seconds = (group.figure(n) or (0, 0) for n in shown)
        best = pick(
            s[0] for other in found if other.case == group.case and (s := other.figure(shown[0]))
        )
        rows[-1] += [
            " ± ".join(map(amount, score))
            if title == "Cost"
            else f"{score[0]:,.5g} ± {score[1]:.2g}",
            f"{(score[0] - best) / abs(best):+.1%}" if best else "",
            f"{sites[0]:,.1f} ± {sites[1]:.1f}",
            *(amount(cost[0]), f"{usage[0]:.0%}", f"{delay[0]:.3g}", f"{seconds[0]:.1f}"),
        ]
    keys = ["Scenario", *([varied.rpartition(".")[2]] if varied else []), "Method"]
    figures = (
        "Plans",
        f"{title} (objective)" if _objective(trials) else title,
        "To best",
        "Sites",
        "Spending",
        "Usage",
        "ms",
        "Seconds",
    )
    console().print(table([*keys, *figures], rows, left=len(keys)))


def draw_comparison(trials: list[Trial], varied: str | None, path: Path) -> None:
    """One panel a figure, one line a method; error bars are a standard deviation."""
    found = groups(trials)
    cases = list(dict.fromkeys(group.case for group in found))
    methods = list(dict.fromkeys(group.method for group in found))
    axis, labels = _axis(trials, cases, varied)
    sought, shown = _shown(trials)
    with figure_saved_as(path, 13, 7.5) as figure:
        for axes, name in zip(figure.subplots(2, 3).flat, shown, strict=True):
            title = sought if name == shown[0] else _FIGURES[name][0]
            handles: list[Any] = []
            for at, method in enumerate(methods):
                # Side by side, so that methods with the same result do not hide one another.
                shift = (
                    (at - (len(methods) - 1) / 2) * (0.8 if len(cases) == 1 else 0.2) / len(methods)
                )
                points = [
                    (cases.index(group.case) + shift, *values)
                    for group in found
                    if group.method == method and (values := group.figure(name))
                ]
                x, mean, spread = zip(*sorted(points), strict=True) if points else ((), (), ())
                style = {"color": SERIES[at % 8], "marker": _MARKERS[(at + at // 8) % 8], "lw": 1}
                handles.append(axes.errorbar(x, mean, spread, capsize=2, markersize=4, **style))
            slant = {"rotation": 30, "ha": "right"} if sum(map(len, labels)) > 45 else {}
            axes.set_xticks(range(len(cases)), labels, **slant)
            axes.set(title=title, xlabel=axis, xlim=(-0.5, len(cases) - 0.5))
            if name == "seconds":
                axes.set_ylim(0, 1.1 * axes.get_ylim()[1])
            axes.grid(axis="y", color="#e5e7eb")
        figure.legend(handles, map(safe, methods), loc="outside lower center", ncols=6)


def _axis(
    trials: list[Trial], cases: list[tuple[str, str | None]], varied: str | None
) -> tuple[str, list[str]]:
    sizes = {trial.scenario: trial.demands for trial in trials}
    if varied:
        return safe(varied), [safe(v if len(sizes) == 1 else f"{n[:20]}: {v}") for n, v in cases]
    if len(set(sizes.values())) == len(sizes) > 1:
        return "Demands", [f"{sizes[name]:,}" for name, _ in cases]
    return "", [safe(name)[:24] for name, _ in cases]
