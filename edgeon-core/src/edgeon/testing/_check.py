"""One named check, and how it fails."""

import contextlib
import copy
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import attrs
import hypothesis
from hypothesis.strategies import SearchStrategy

from edgeon._input.document import scenario_text
from edgeon._model.errors import EdgeonError, InputError
from edgeon._model.scenario import Scenario
from edgeon._output.save import write
from edgeon._plugins.components import FilePath

# Each try may be a whole search.
_MOST_TRIES_TO_SHRINK = 150


class _SmallEnough(BaseException):
    """Not an Exception, which Hypothesis would take for another failure."""


class Breach(EdgeonError):
    """What a check raises about one scenario."""


class CheckFailed(AssertionError):
    """`scenario` is the smallest one that was found to show the fault."""

    def __init__(self, check: str, reason: str, scenario: Scenario) -> None:
        super().__init__(f"{check}: {reason}\nThe scenario:\n{scenario_text(scenario)}")
        self.reason, self.scenario = reason, scenario

    def save(self, path: FilePath) -> None:
        """Write the scenario, so that `edgeon run` can show the fault again."""
        write(Path(path), self.scenario)


@attrs.frozen(repr=False)
class Check:
    """Call it. It raises CheckFailed, or returns nothing."""

    subject: str
    name: str
    _test: Callable[[Scenario], None]
    _scenarios: SearchStrategy[Scenario]
    _examples: int
    _larger: Callable[[], Iterable[Scenario]] = tuple
    """Tried once the small ones pass: a search has too little choice there to show some faults."""
    _conclude: Callable[[], object] = tuple

    def __repr__(self) -> str:
        return f"{self.subject}:{self.name}"

    def __call__(self) -> None:
        failures: list[CheckFailed] = []
        refusals: list[CheckFailed | None] = []

        tries_left = _MOST_TRIES_TO_SHRINK

        def attempt(scenario: Any) -> None:
            nonlocal tries_left
            if failures and (tries_left := tries_left - 1) < 0:
                raise _SmallEnough
            try:
                # A copy, since a faulty plugin may change it.
                self._test(copy.deepcopy(scenario))
                refusals.append(None)
            except InputError as error:
                # A plugin may refuse data that it cannot use, but a check must test something.
                reason = (
                    f"It refused every scenario, so give the kit a sample. The last time: {error}"
                )
                refusals.append(CheckFailed(str(self), reason, scenario))
            except EdgeonError as error:
                failures.append(CheckFailed(str(self), str(error), scenario))
                failures[-1].__cause__ = error.__cause__
                raise Breach from None

        settings = hypothesis.settings(
            max_examples=self._examples,
            derandomize=True,
            database=None,
            deadline=None,
            phases=(hypothesis.Phase.generate, hypothesis.Phase.shrink),
            report_multiple_bugs=False,
            suppress_health_check=list(hypothesis.HealthCheck),
            verbosity=hypothesis.Verbosity.quiet,
        )
        try:
            settings(hypothesis.given(self._scenarios)(attempt))()
            for scenario in self._larger():
                attempt(scenario)
        except (Breach, _SmallEnough, hypothesis.errors.Flaky):
            # Hypothesis renumbers what it drops, which hides a fault that depends on ids.
            for demand in failures[-1].scenario.demands if failures else ():
                smallest, tries_left = failures[-1].scenario, 1
                if others := [row for row in smallest.demands if row.id != demand.id]:
                    with contextlib.suppress(Breach):
                        attempt(attrs.evolve(smallest, demands=others))
        else:
            failures = [r for r in refusals[-1:] if r and all(refusals)]
        if failures:
            raise failures[-1]
        self._conclude()
