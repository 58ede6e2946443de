"""The report of a rollout: one map, and a slider that swaps the years' plans."""

import shlex
from pathlib import Path

from edgeon._model.rollout import Rollout
from edgeon._output.maps.network_data import network_data
from edgeon._output.maps.plan_data import plan_data
from edgeon._output.report.page import filled
from edgeon._output.rollout import wording
from edgeon._output.rollout.tables import warnings_of


def rollout_page(rollout: Rollout) -> str:
    periods, schedule = rollout.periods, wording.schedule(rollout)
    earlier = None, *(period.plan for period in periods)
    plans = [
        plan_data(period.scenario, period.plan, own_demands=True, before=before)
        for period, before in zip(periods, earlier, strict=False)
    ]
    years = [
        {
            "id": period.id,
            "cells": cells,
            "period": period,
            "works": [
                (work, *wording.work_in_words(period, work))
                for work in sorted(wording.works_and_ends(rollout, at), key=lambda work: -work.cost)
            ],
            "fills": period.headroom and wording.fills_first(period.scenario, period.headroom, 8),
        }
        for at, (period, cells) in enumerate(zip(periods, schedule, strict=True))
    ]
    return filled(
        "rollout.html",
        periods[-1].scenario,
        None,
        {"network": network_data(periods[-1].scenario), "plans": plans},
        mount=Path(__file__).with_name("slider.js").read_text("utf-8"),
        figures=wording.headline(rollout),
        plan={"warnings": warnings_of(rollout)},
        rollout=rollout,
        years=years,
        columns=list(schedule[0]),
        most=max(max(period.spent, period.budget or 0) for period in periods) or 1.0,
        command=shlex.join(rollout.run.command),
    )
