"""A run's plans in its folder, and as the page shows them."""

from functools import lru_cache
from pathlib import Path
from typing import Any

import attrs

import edgeon
from edgeon._model.atomic import staging_folder
from edgeon._model.errors import InputError
from edgeon._model.rollout import Rollout
from edgeon._model.scenario import Scenario
from edgeon._model.solution import Solution
from edgeon._output.headline import Figure, headline
from edgeon._output.maps.network_data import network_data
from edgeon._output.maps.plan_data import plan_data
from edgeon._output.plan_tables import PlanView
from edgeon._output.rollout import wording
from edgeon._output.rollout.save import bare_folder
from edgeon._output.rollout.tables import warnings_of
from edgeon._workbench.jobs.reading import as_json

SCENARIO, PLAN, ROLLOUT = "scenario.json", "plan.json", "rollout"


@attrs.frozen
class Result:
    """One plan, or with `rollout` one for each period."""

    plans: tuple[tuple[Scenario, Solution], ...]
    rollout: Rollout | None = None

    @classmethod
    def of(cls, rollout: Rollout) -> "Result":
        return cls(tuple((period.scenario, period.plan) for period in rollout.periods), rollout)

    def at(self, year: int) -> tuple[Scenario, Solution]:
        """`year` counts from 0. Beyond the last, it is the last."""
        return self.plans[self.place_of(year)]

    def place_of(self, year: int) -> int:
        return max(0, min(year, len(self.plans) - 1))

    def figures(self) -> list[dict[str, str]]:
        if self.rollout:
            return _plain(wording.headline(self.rollout))
        return _plain(headline(PlanView.of(*self.plans[0])))

    def view(self) -> bytes:
        if self.rollout:
            return as_json(_years(self.rollout) | {"figures": self.figures()})
        view = PlanView.of(*self.plans[0])
        return as_json(
            {
                "plans": [plan_data(view.scenario, view.solution)],
                "figures": self.figures(),
                "notes": view.solution.notes,
                "warnings": view.solution.warnings,
            }
        )


def _plain(figures: list[Figure]) -> list[dict[str, str]]:
    """The page shows pins by name, each with a button."""
    return [figure._asdict() for figure in figures if figure.key != "pins"]


def _years(rollout: Rollout) -> dict[str, Any]:
    earlier = None, *(period.plan for period in rollout.periods)
    return {
        "plans": [
            plan_data(period.scenario, period.plan, own_demands=True, before=before)
            for period, before in zip(rollout.periods, earlier, strict=False)
        ],
        "years": wording.schedule(rollout),
        "notes": rollout.notes,
        "warnings": list(warnings_of(rollout)),
    }


def save_rollout(folder: Path, rollout: Rollout) -> Result:
    """The folder is swapped whole, so that a crash cannot mix the years of two rollouts."""
    with staging_folder(folder) as staging:
        bare_folder(rollout, staging / "new")
        if (folder / ROLLOUT).exists():
            (folder / ROLLOUT).rename(staging / "old")
        (staging / "new").rename(folder / ROLLOUT)
    return Result.of(rollout)


def result_in(folder: Path) -> Result:
    for file in folder / ROLLOUT / "rollout.json", folder / PLAN:
        if file.exists():
            return _read(file, file.stat().st_mtime_ns)
    raise InputError(f"Run {folder.name} has no plan.")


@lru_cache(maxsize=3)
def _read(file: Path, _changed_at: int) -> Result:
    if file.name != PLAN:
        return Result.of(edgeon.read_rollout(file))
    return Result(((_scenario(file.with_name(SCENARIO)), edgeon.read_solution(file)),))


@lru_cache(maxsize=3)
def _scenario(file: Path) -> Scenario:
    return edgeon.read(file)


def view(folder: Path) -> bytes:
    return result_in(folder).view()


def network(folder: Path) -> bytes:
    if not (folder / SCENARIO).exists():
        raise InputError(f"Run {folder.name} ended before its network was read.")
    return as_json({"network": network_data(_scenario(folder / SCENARIO))})
