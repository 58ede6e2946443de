"""What a run tells its observer, and its user."""

from collections.abc import Callable

from edgeon._solve.clock import Clock
from edgeon._solve.incumbent import Incumbent
from edgeon._solve.progress import Progress

_SECONDS_BETWEEN_REPORTS = 0.1


class Reporter:
    """It owns the run's clock, to say when that stands still for the compiler."""

    def __init__(self, incumbent: Incumbent, observer: Callable[[Progress], None] | None) -> None:
        self.clock = Clock(
            on_compile=lambda: self._tell("compiling"),
            on_interrupt=lambda: self._tell("interrupted"),
        )
        self.stage, self.fraction = "preparing", 0.0
        self.notes: list[str] = []
        self._incumbent, self._observer, self._reported_at = incumbent, observer, -1.0

    def enter(self, stage: str) -> None:
        self.stage = stage
        self._tell(stage)

    def report(self) -> None:
        if self.clock.seconds() >= self._reported_at + _SECONDS_BETWEEN_REPORTS:
            self._tell(self.stage)

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def _tell(self, stage: str) -> None:
        self._reported_at = seconds = self.clock.seconds()
        if self._observer is not None:
            best = self._incumbent
            score = best.score if best.history else None
            fraction = min(1.0, self.fraction)
            self._observer(
                Progress(
                    stage=stage,
                    fraction=fraction,
                    seconds=seconds,
                    score=score,
                    bound=best.bound,
                    plan=best.solution,
                )
            )
