"""What strategies, explorers, readers and writers look like.

Each is an attrs class. Its fields are its parameters, with help text in
`metadata={"help": ...}`, and the first line of its docstring is its summary.
"""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Literal, Protocol, TypeAlias

from edgeon._model.protocols import ScenarioLike
from edgeon._model.scenario import Scenario
from edgeon._model.solution import Solution

Kind: TypeAlias = Literal["strategy", "explorer", "reader", "writer"]
FilePath: TypeAlias = str | os.PathLike[str]

HOOK_OF: dict[Kind, str] = {
    "strategy": "edgeon_strategies",
    "explorer": "edgeon_explorers",
    "reader": "edgeon_readers",
    "writer": "edgeon_writers",
}

# A component needs one of these methods.
METHODS_OF: dict[Kind, tuple[str, ...]] = {
    "strategy": ("complete",),
    "explorer": ("explore",),
    "reader": ("read",),
    "writer": ("write_scenario", "write_plan"),
}


class Strategy(Protocol):
    """Builds a plan in an empty `Placement`, and repairs a damaged one."""

    def complete(self, placement: Any, /) -> None: ...


class Explorer(Protocol):
    """Looks for the best plan of a `Search`.

    Its optional attributes and methods are listed in docs/explorer-api.md.
    """

    def explore(self, search: Any, /) -> None: ...


class Reader(Protocol):
    """Reads files whose names end in one of `extensions`, such as ".txt"."""

    @property
    def extensions(self) -> Sequence[str]: ...
    def read(self, path: Path, /) -> ScenarioLike: ...


class ScenarioWriter(Protocol):
    """Writes scenarios. The extension "/" stands for a folder."""

    @property
    def extensions(self) -> Sequence[str]: ...
    def write_scenario(self, scenario: Scenario, path: Path, /) -> None: ...


class PlanWriter(Protocol):
    """Writes plans. The extension "/" stands for a folder."""

    @property
    def extensions(self) -> Sequence[str]: ...
    def write_plan(self, scenario: Scenario, solution: Solution, path: Path, /) -> None: ...


Writer: TypeAlias = ScenarioWriter | PlanWriter


def summary(described: object) -> str:
    """The first line of a class's or module's own docstring."""
    return (described.__doc__ or "").strip().partition("\n")[0]
