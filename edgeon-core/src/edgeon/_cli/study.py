"""The flags that say which scenario and rules a command works on."""

import contextlib
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from typer import Context

import edgeon
from edgeon._model.errors import InputError

if TYPE_CHECKING:
    from edgeon._input.reading import Reading
    from edgeon._model.scenario import Scenario
    from edgeon._model.solution import Solution


class Study(NamedTuple):
    """The config file's values with those of the command line over them."""

    inputs: tuple[Path, ...]
    outputs: tuple[str, ...]
    plugins: tuple[str, ...]
    params: dict[str, str]
    sets: dict[str, str]
    columns: dict[str, str]
    overrides: dict[str, Any]
    """The arguments of `edgeon.Overrides`."""
    strict: bool
    keep: Path | None
    grow: float
    config: Path | None
    opened: tuple[str, ...] = ()
    closed: tuple[str, ...] = ()

    @classmethod
    def of(cls, context: Context) -> "Study":
        """Takes whichever of the shared options the command has."""
        from edgeon._input.files.sidecars import without_sidecars

        given = context.params
        paths = map(Path, given.get("inputs") or _configured(context, "input"))
        return cls(
            inputs=tuple(without_sidecars(paths)),
            outputs=tuple(given.get("outputs") or ()),
            plugins=(*_configured(context, "plugin"), *(given.get("plugins") or ())),
            params=dict(_configured(context, "param")) | pairs("--param", given.get("params")),
            sets=dict(_configured(context, "set")) | pairs("--set", given.get("sets")),
            columns=dict(_configured(context, "column")) | pairs("--column", given.get("columns")),
            overrides=_overrides(context),
            strict=given.get("strict", False),
            keep=Path(given["keep"]) if given.get("keep") else None,
            grow=given.get("grow", 1.0),
            config=context.meta.get("config_path"),
            opened=_pins(context, "open", "close"),
            closed=_pins(context, "close", "open"),
        )

    def with_configured_outputs(self, context: Context) -> "Study":
        return self._replace(outputs=self.outputs or tuple(_configured(context, "output")))

    @property
    def files_read(self) -> list[object]:
        """What no output may replace."""
        return [*self.inputs, self.keep, self.config]

    def reading(self) -> "Reading":
        from edgeon._input.reading import Reading

        reading = Reading.of(self.sets, self.columns, edgeon.Overrides(**self.overrides))
        reading.keeps_a_plan = self.keep is not None
        return reading

    def read(self, paths: Sequence[Path] | None = None, *, in_full: bool = False) -> "Scenario":
        """Read the scenario. Print how, what was assumed and what is doubted, even on an error."""
        return self.grown(self._as_given(paths, in_full=in_full))

    def _as_given(self, paths: Sequence[Path] | None, *, in_full: bool) -> "Scenario":
        from edgeon._input.read import read_with
        from edgeon._output.interpretation import show_reading

        reading = self.reading()
        try:
            scenario = read_with(reading, paths or self.inputs, self.plugins, strict=self.strict)
        except InputError:
            show_reading(reading, (), in_full=in_full)
            raise
        show_reading(reading, scenario.assumptions, in_full=in_full)
        return scenario

    def grown(self, scenario: "Scenario") -> "Scenario":
        """With `--keep` and `--grow`, and without the existing sites that `--close` names."""
        from edgeon._output.interpretation import show_assumptions

        if self.keep is not None or self.grow != 1:
            kept = edgeon.read_solution(self.keep) if self.keep else None
            known, scenario = scenario.assumptions, edgeon.grow(scenario, self.grow, keep=kept)
            show_assumptions(scenario.assumptions[len(known) :])
        return _closing(scenario, self.closed)

    def read_with_plan(self, paths: Sequence[Path]) -> tuple["Scenario", "Solution"]:
        """The last path is the plan. The scenario's may come from the config file."""
        from edgeon._analysis.growth import without_enlargements
        from edgeon._input.document import network_hash, scenario_hash

        if len(paths) < 2 and not self.inputs:
            raise InputError("Give the scenario and then the plan: SCENARIO SOLUTION.")
        solution = edgeon.read_solution(paths[-1])
        given = self._as_given(paths[:-1], in_full=False)
        scenario = self.grown(given)
        if solution.scenario_hash in (None, scenario_hash(scenario)):
            return scenario, solution
        if earlier := self._as_planned(paths[:-1], given, solution):
            return earlier, solution
        if self.keep and solution.network_hash is None:
            older = without_enlargements(given, scenario)
            return older if scenario_hash(older) == solution.scenario_hash else scenario, solution
        if solution.network_hash == network_hash(scenario):
            # The plan remembers its --close. Names that are no longer there leave it to be refused.
            with contextlib.suppress(InputError):
                scenario = _closing(scenario, solution.run.closed)
        return scenario, solution

    def _as_planned(
        self, paths: Sequence[Path], given: "Scenario", solution: "Solution"
    ) -> "Scenario | None":
        """The plan may be for the peaks, or from before the files' hours and ceilings were read."""
        from edgeon._input.document import scenario_hash
        from edgeon._input.read import read_with
        from edgeon._model.versions import version_of
        from edgeon._output.terminal import note

        ways = {
            3: "The plan was made for every demand's own peak, so the input is read with --peaks.",
            2: "The plan was made before version 3, so the input is read with --peaks, and without "
            "its profiles, ceilings, shared backups and homes.",
        }
        for newest, said in (
            ways.items() if version_of(given) >= 3 or self.overrides["peaks"] else ()
        ):
            reading = self._replace(overrides=self.overrides | {"peaks": True}).reading()
            reading.newest = newest
            with contextlib.suppress(InputError):
                scenario = self.grown(read_with(reading, paths or self.inputs, self.plugins))
                if scenario_hash(scenario) == solution.scenario_hash:
                    note(said)
                    return scenario
        return None


def _closing(scenario: "Scenario", names: Sequence[str]) -> "Scenario":
    from edgeon._analysis.closing import standing_among, without
    from edgeon._model.names import label
    from edgeon._output.terminal import note, safe

    for site in (gone := standing_among(scenario, names)):
        name, status = safe(label(scenario, "site", site)), scenario.site[site].status
        note(f"What if: the {status} site {name} is taken away, as --close asks.")
    return without(scenario, gone)


def _pins(context: Context, key: str, opposite: str) -> tuple[str, ...]:
    """The command line may reverse a pin of the config file."""
    reversed_ = context.params.get(opposite) or ()
    configured = [name for name in _configured(context, key) if name not in reversed_]
    return tuple(dict.fromkeys([*configured, *(context.params.get(key) or ())]))


def _overrides(context: Context) -> dict[str, Any]:
    given = context.params
    found: dict[str, Any] = {name: given.get(name) for name in ("year", "hours", "percentile")}
    found |= {"snap_km": given.get("snap"), "peaks": bool(given.get("peaks"))}
    for name in "role", "unit":
        found[f"{name}s"] = dict(_configured(context, name)) | pairs(f"--{name}", given.get(name))
    for name in "unused", "where", "host_at", "demand_at", "merge", "crs":
        found[name] = [*_configured(context, name.replace("_", "-")), *(given.get(name) or ())]
    return found


def _configured(context: Context, key: str) -> list[Any]:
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
