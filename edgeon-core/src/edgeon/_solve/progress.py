"""What an observer is told during a run."""

import attrs


@attrs.frozen(kw_only=True)
class Progress:
    """`fraction` runs from 0 to 1 over the search. `score` is that of the best valid plan."""

    stage: str
    fraction: float
    seconds: float
    score: float | None = None
    bound: float | None = None
