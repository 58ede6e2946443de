"""A question with its files and plugins: all that a job needs, and what `edgeon.toml` says."""

from collections.abc import Mapping
from importlib.metadata import version
from pathlib import Path, PurePosixPath
from typing import Any

import attrs
import tomlkit

import edgeon
from edgeon._input.files.sidecars import SIDECARS
from edgeon._workbench.question import Question

SIZES = "workbench-sizes.json"
_OF_A_ROLLOUT = "years start growth discount budget max_new_sites lead_time upgrade_cost"


@attrs.frozen
class Order:
    question: Question
    folder: Path
    """Of the inputs. It never changes."""
    files: tuple[str, ...]
    offered: Mapping[str, str]
    """By name, the plugins as the server's command line gave them."""

    @property
    def inputs(self) -> list[str]:
        """The first gives the scenario its name."""
        names = (name for name in self.files if not name.lower().endswith(SIDECARS))
        return sorted(names, key=lambda name: name == SIZES)

    @property
    def plugins(self) -> dict[str, str]:
        return {n: given for n, given in self.offered.items() if n not in self.question.without}

    @property
    def params(self) -> dict[str, str]:
        own = self.question.param.items()
        return {key: value for key, value in own if key.rpartition(".")[0] in self.plugins}

    @property
    def network_key(self) -> str:
        return self.question.reading_key(self.folder.name, self.files, version("edgeon-core"))

    def reading(self) -> dict[str, Any]:
        """The keywords of `edgeon.read`."""
        asked = self.question
        alike = "unused where host_at demand_at merge crs year hours percentile"
        overrides = edgeon.Overrides(
            roles=asked.role,
            units=asked.unit,
            snap_km=asked.snap,
            peaks=bool(asked.peaks),
            **{name: getattr(asked, name) for name in alike.split()},
        )
        plugins = list(self.plugins.values())
        return {
            "set": asked.set,
            "columns": asked.column,
            "overrides": overrides,
            "plugins": plugins,
        }

    def search(self) -> dict[str, Any]:
        """The keywords that `edgeon.solve` and `edgeon.rollout` share."""
        asked = self.question
        return {
            "open": asked.open,
            "close": asked.close,
            "seed": asked.seed or 0,
            "time_limit": asked.time_limit,
            "gap": None if asked.gap is None else asked.gap / 100,
            "params": self.params,
            "plugins": list(self.plugins.values()),
        }

    @property
    def command(self) -> str:
        return f"edgeon {'rollout' if self.question.years else 'run'} --config edgeon.toml"

    def config(self, inputs_at: str = "", *, is_continued: bool = False) -> str:
        """The text of `edgeon.toml`. `inputs_at` leads from its folder to that of the inputs."""
        flags = attrs.asdict(self.question) | {"param": self.params, "without": None}
        for name in ("objective",) if self.question.years else _OF_A_ROLLOUT.split():
            del flags[name]
        document = {
            "version": 1,
            "input": [str(PurePosixPath(inputs_at, name)) for name in self.inputs],
            "plugin": list(self.plugins.values()),
        } | {name.replace("_", "-"): value for name, value in flags.items()}
        given = {key: value for key, value in document.items() if value or value == 0}
        remarks = [f"Repeat the run with: {self.command}"]
        if is_continued:
            remarks.append("It began from an earlier plan, so a fresh search may end elsewhere.")
        return "".join(f"# {line}\n" for line in remarks) + tomlkit.dumps(given)
