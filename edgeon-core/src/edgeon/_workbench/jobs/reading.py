"""Load: the network, and how it was read."""

import json
import re
import shlex
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import chdir
from operator import attrgetter
from pathlib import Path
from typing import Any

import attrs

import edgeon
from edgeon._input.read import read_with
from edgeon._input.reading import InputProblems, Reading
from edgeon._model.errors import EdgeonError
from edgeon._model.scenario import Doubt, Scenario
from edgeon._model.wording import amount
from edgeon._output.maps.network_data import network_data
from edgeon._output.sizing_facts import hours_in_words
from edgeon._workbench.forms import DEMOS, SET_KEYS
from edgeon._workbench.jobs.loop import doubts_into
from edgeon._workbench.order import Order

_MOST_SHOWN = 50
_FLAG = r"""--(?:column|unit|role|unused|where|host-at|demand-at|merge|crs|snap|set) """
_FLAGS = re.compile(rf"""(?:{_FLAG}(?:'[^']*'|"[^"]*"|\S*[^\s.,;)])(?: (?=--))?)+""")
_PLACEHOLDER = re.compile(r"\b(VALUE|FIELD|UNIT|NAME|HEADER|COLUMN|FACTOR|CODE|KM|ROLE|WORD)\b")


def as_json(document: object) -> bytes:
    return json.dumps(document, separators=(",", ":"), allow_nan=False).encode()


def warm_up() -> None:
    network_data(edgeon.generate(8))


def write_demo(shape: str, path: Path) -> None:
    """Its two delay limits are settings, so that the form can change them."""
    demo = edgeon.generate(DEMOS[shape][2], shape=shape)
    limits = [demo.delay_limit(demand) for demand in demo.demands]
    low, high = min(limits), max(limits)
    demands = [
        attrs.evolve(demand, max_delay_ms=None, ultra_low_latency=limit < high)
        for demand, limit in zip(demo.demands, limits, strict=True)
    ]
    settings = attrs.evolve(demo.settings, max_delay_ms=high, ultra_low_delay_ms=low)
    edgeon.write(path, attrs.evolve(demo, settings=settings, demands=demands))


def interpretation(order: Order) -> bytes:
    """What `edgeon.interpret` and `edgeon.read` give, from one pass over the files."""
    reading, scenario, errors, others = Reading(), None, [], list[str]()
    try:
        given = order.reading()
        reading = Reading.of(given["set"], given["columns"], given["overrides"])
        # In their folder, so that messages name the files as the user knows them.
        with chdir(order.folder), doubts_into(others):
            scenario = read_with(reading, order.inputs, given["plugins"])
    except EdgeonError as error:
        errors = error.problems if isinstance(error, InputProblems) else [str(error)]
    found = {
        "key": order.network_key,
        "sheets": [
            attrs.asdict(sheet) | {"account": list(sheet.account())}
            for sheet in reading.interpreted
        ],
        "errors": [_remark(error) for error in errors[:_MOST_SHOWN]],
        "errorCount": len(errors),
        "warnings": [
            _remark(doubt.message) | {"marks": {doubt.table: doubt.ids} if doubt.ids else None}
            for doubt in (*reading.doubts, *map(Doubt, others))
        ],
        "assumptions": [attrs.asdict(assumption) for assumption in reading.assumptions],
        "years": list(reading.forecast.years),
    }
    if scenario is not None:
        found |= {"name": scenario.name, "network": network_data(scenario)}
        found |= {"values": dict(_values(scenario)), "sizes": _sizes(scenario)}
        found |= {"reach": _reach(scenario) | _reach_of_sizing(scenario)}
    return as_json(found)


def _remark(message: str) -> dict[str, Any]:
    """With the corrections that it spells out, each as pairs of flag and argument."""
    offers = []
    for text in _FLAGS.findall(message):
        try:
            words = shlex.split(text)
        except ValueError:
            continue
        if not _PLACEHOLDER.search(text):
            flags = [word.lstrip("-").replace("-", "_") for word in words[::2]]
            offers.append({"text": text, "flags": list(zip(flags, words[1::2], strict=False))})
    return {"message": message, "offers": offers}


def _values(scenario: Scenario) -> Iterator[tuple[str, str]]:
    """What each field of the forms is now."""
    for key in SET_KEYS:
        table, _, field = key.partition(".")
        rows = [scenario.settings] if table == "settings" else getattr(scenario, table)
        yield key, _span(map(attrgetter(field), rows))


def _reach(scenario: Scenario) -> dict[str, str]:
    """A demand's own limit wins over the settings, which may then change nothing."""
    bound = Counter(d.ultra_low_latency for d in scenario.demands if d.max_delay_ms is None)
    total = len(scenario.demands)
    usual, low = (f"Holds for {bound[is_low]:,} of {total:,} demands." for is_low in (False, True))
    if own := total - bound.total():
        usual += f" {own:,} have their own; to overrule those, set their column to unused in Load."
    return {"settings.max_delay_ms": usual, "settings.ultra_low_delay_ms": low}


def _reach_of_sizing(scenario: Scenario) -> dict[str, str]:
    homes, total = sum(d.home is not None for d in scenario.demands), len(scenario.demands)
    hint = " In Load, read a column as home." * (not homes)
    return {
        "hours": f"Now: {hours_in_words(scenario) or 'the same load in all hours'}.",
        "settings.move_cost": f"{homes:,} of {total:,} demands have a home.{hint}",
    }


def _span(values: Iterable[Any]) -> str:
    given = sorted((found := set(values)) - {None})
    if given and type(given[0]) in (int, float):
        parts = [" to ".join(f"{end:,.10g}" for end in sorted({given[0], given[-1]}))]
    else:
        parts = [{True: "yes", False: "no"}.get(value, value) for value in given]
    return ", ".join(parts + ["none"] * (None in found))


def _sizes(scenario: Scenario) -> dict[str, Any]:
    offered = (site for site in scenario.sites if site.status in ("candidate", "required"))
    sizes = Counter((site.compute_capacity, site.network_capacity) for site in offered)
    rows = [[*map(amount, size), f"{count:,}"] for size, count in sorted(sizes.most_common(6))]
    return {"rows": rows, "count": len(sizes)}
