"""The flags that say which scenario and rules a command works on."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple, TYPE_CHECKING

from typer import Context

from edgeon._model.errors import InputError

if TYPE_CHECKING:
    from edgeon._model.scenario import Scenario


class Study(NamedTuple):
    """The config file's values with those of the command line over them."""

    plugins: tuple[str, ...]
    params: dict[str, str]
    sets: dict[str, str]
    columns: dict[str, str]
    strict: bool

    @classmethod
    def of(
        cls,
        context: Context,
        *,
        plugins: list[str] | None = None,
        params: list[str] | None = None,
        sets: list[str] | None = None,
        columns: list[str] | None = None,
        strict: bool = False,
    ) -> "Study":
        return cls(
            plugins=(*configured(context, "plugin"), *(plugins or ())),
            params=dict(configured(context, "param")) | pairs("--param", params),
            sets=dict(configured(context, "set")) | pairs("--set", sets),
            columns=dict(configured(context, "column")) | pairs("--column", columns),
            strict=strict,
        )

    def read(self, paths: Iterable[str | Path]) -> "Scenario":
        """Read the scenario, and print each assumption once."""
        import edgeon

        scenario = edgeon.read(
            *paths, set=self.sets, columns=self.columns, strict=self.strict, plugins=self.plugins
        )
        show_assumptions(scenario)
        return scenario


def show_assumptions(scenario: "Scenario") -> None:
    from edgeon._output.terminal import note, safe

    for assumption in dict.fromkeys(scenario.assumptions):
        note(f"Assumed ({assumption.count:,}×): {safe(assumption.message)}")


def configured(context: Context, key: str) -> list[Any]:
    """One of the config file's lists or tables."""
    return list(context.meta.get("config", {}).get(key, ()))


def pairs(flag: str, given: Iterable[str] | None) -> dict[str, str]:
    """`NAME=VALUE` arguments as a dict. The last of a name wins."""
    found = {}
    for argument in given or ():
        name, equals, value = argument.partition("=")
        if not equals or not name.strip():
            raise InputError(f"{flag} takes NAME=VALUE, not {argument!r}.")
        found[name.strip()] = value
    return found
