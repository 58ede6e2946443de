"""What every plan must carry, and in which hour. The proofs that no plan exists start from it."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property

import attrs
import numpy as np

from edgeon._model.scenario import Scenario
from edgeon._problem.folding.columns import floats
from edgeon._problem.problem import Flags, Floats, Ints, Problem
from edgeon._verify.hours import Peak, peaks


@attrs.frozen
class Needs:
    """By demand. A problem does not name its hours, so these come from the scenario."""

    scenario: Scenario
    problem: Problem
    """It is padded."""

    @cached_property
    def has_standby(self) -> Flags:
        return np.array([demand.has_standby for demand in self.scenario.demands], np.bool_)

    @cached_property
    def sites(self) -> Floats:
        """One for each copy, and one for a standby."""
        return floats(1 + demand.backups for demand in self.scenario.demands)

    @cached_property
    def copies(self) -> Floats:
        """Those that are at work in every plan."""
        return np.asarray((self.sites - self.has_standby) * np.isinf(self.problem.demands.penalty))

    @cached_property
    def peak_of(self) -> dict[str | None, Peak]:
        """By profile: its greatest factor."""
        names = [None, *self.scenario.profiles]
        return dict(zip(names, peaks(self.scenario, [{name: 1.0} for name in names]), strict=True))

    def stated(self, resource: str) -> Floats:
        """Of compute or network."""
        return floats(getattr(demand, resource) for demand in self.scenario.demands)

    def peak(self, amounts: Floats) -> Peak:
        return self.peaks(amounts, np.zeros(len(amounts), np.int64)).get(0, Peak(0.0, None))

    def peaks(self, amounts: Floats, group: Ints) -> dict[int, Peak]:
        """For each group of demands that needs any, the sum in the group's own busy hour."""
        if not self.scenario.profiles:
            sums = np.bincount(group, amounts)
            return {i: Peak(float(sums[i]), None) for i in np.flatnonzero(sums).tolist()}
        loads: dict[int, dict[str | None, float]] = defaultdict(lambda: defaultdict(float))
        for demand in np.flatnonzero(amounts).tolist():
            loads[int(group[demand])][self.scenario.demands[demand].profile] += amounts[demand]
        return dict(zip(loads, peaks(self.scenario, list(loads.values())), strict=True))

    def under_ceilings(self, sites: Iterable[int]) -> tuple[str, str]:
        """Words for what these sites offer, and for the remedy; none where they have no ceiling."""
        ceilings = {self.scenario.ceiling(self.scenario.sites[site]) for site in sites}
        if ceilings <= {1.0}:
            return "", ""
        level = f"a ceiling of {100 * min(ceilings):g}%" if len(ceilings) == 1 else "their ceilings"
        return f" under {level}", "raise the ceiling, "


def at(hour: str | None) -> str:
    return "" if hour is None else f" at {hour!r}"
