"""The checks of readers and writers."""

import contextlib
import tempfile
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import attrs

from edgeon._input.document import scenario_hash, scenario_text
from edgeon._input.read import read
from edgeon._model.errors import InputError, InputWarning
from edgeon._model.protocols import as_scenario
from edgeon._model.scenario import Scenario
from edgeon._output.save import FOLDER, Output
from edgeon._plugins.blame import blaming
from edgeon._solve.solve import solve
from edgeon.testing._check import Breach
from edgeon.testing._searches import BuildAndRepair, FirstFit


@attrs.frozen
class Format:
    name: str
    component: type[Any]
    plugins: tuple[object, ...]

    @contextlib.contextmanager
    def file(self) -> Iterator[Path]:
        with tempfile.TemporaryDirectory() as folder:
            yield Path(folder, "sample" + self.component.extensions[0].removesuffix(FOLDER))


def round_trip(writer: Format, scenario: Scenario) -> None:
    """Names, tags and positions may be lost; nothing that decides a plan may."""
    with writer.file() as path:
        Output(path, writer.name, writer.component()).save(scenario)
        try:
            # Doubts about a random scenario say nothing of the writer.
            with warnings.catch_warnings(action="ignore", category=InputWarning):
                again = read(path, plugins=writer.plugins)
        except InputError as error:
            raise Breach(f"What it wrote cannot be read: {error}") from error
    if scenario_hash(again) != scenario_hash(scenario):
        lines = zip(*(scenario_text(s).splitlines()[4:] for s in (scenario, again)), strict=False)
        before, after = next(((a, b) for a, b in lines if a != b), ("rows", "fewer"))
        raise Breach(
            f"What it wrote reads back differently: {before.strip()} became {after.strip()}"
        )


def writes_and_changes_nothing(writer: Format, scenario: Scenario) -> None:
    before, plans = scenario_text(scenario), []
    if hasattr(writer.component, "write_plan"):
        plans.append(solve(scenario, explorer=BuildAndRepair(), strategy=FirstFit(), bound=False))
    for plan in (*plans, *[None] * hasattr(writer.component, "write_scenario")):
        with writer.file() as path:
            try:
                Output(path, writer.name, writer.component()).save(scenario, plan)
            except InputError as error:
                raise (Breach(error) if "made no file" in str(error) else error) from None
    if scenario_text(scenario) != before:
        raise Breach("It changed the scenario.")


def refuses_other_files(reader: Format, scenario: Scenario) -> None:
    """With an InputError, which users see as a message and not as a traceback."""
    numbers = " ".join(f"{site.compute_capacity:g}" for site in scenario.sites)
    for content in (
        b"",
        b"\xff\xfe\x00\x80",
        numbers.encode(),
        scenario_text(scenario).encode()[:150],
    ):
        with reader.file() as path, contextlib.suppress(InputError):
            path.write_bytes(content)
            with blaming(f"Given the file {content[:30]!r}, it"):
                as_scenario(reader.component().read(path))
