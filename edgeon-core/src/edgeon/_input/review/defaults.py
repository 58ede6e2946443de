"""The model's defaults that shape a plan, where the input leaves them in force."""

from edgeon._input.reading import Reading
from edgeon._input.rows.records import Records
from edgeon._model.rows import FIBRE_MS_PER_KM, Node
from edgeon._model.settings import Settings


def note_defaults(
    found: Records, settings: Settings, given: set[str], has_links: bool, reading: Reading
) -> None:
    def lacking(table: str, field: str) -> int:
        is_set = field in reading.sets.get(table, {})
        return 0 if is_set else sum(record.values.get(field) is None for record in found[table])

    reading.note(
        f"A link without a delay takes {FIBRE_MS_PER_KM:g} ms per km.",
        lacking("links", "delay_ms") if has_links else 1,
    )
    reading.note(
        f"Each node of a route adds {Node('any').processing_delay_ms:g} ms. "
        "--set nodes.processing_delay_ms=VALUE changes that.",
        lacking("nodes", "processing_delay_ms"),
    )
    reading.note(
        "A demand may be divided among sites and routes. --set settings.split=no keeps it whole.",
        len(found["demands"]) * ("split" not in given),
    )
    names = ["compute_price", "network_price"]
    if lacking("demands", "max_delay_ms"):
        is_urgent = lacking("demands", "ultra_low_latency") < len(found["demands"])
        names += ["max_delay_ms", *["ultra_low_delay_ms"] * is_urgent]
    usual = [f"{name} {getattr(settings, name):,g}" for name in names if name not in given]
    reading.note(
        f"Default settings: {', '.join(usual)}. --set settings.NAME=VALUE changes one.",
        len(usual),
    )
    if "move_cost" not in {*given, *reading.sets.get("demands", {})}:
        reading.note(
            "A move from a home costs nothing. --set settings.move_cost=VALUE prices it.",
            sum("home" in r.values and "move_cost" not in r.values for r in found["demands"]),
        )
    running = (
        r for r in found["sites"] if r.values.get("running_cost") and not r.sheet.is_verbatim
    )
    is_set = "running_cost" in reading.sets.get("sites", {})
    reading.note(
        "A plan's cost adds one year of running costs to the cost of building. `edgeon rollout` "
        "counts each year's.",
        0
        if reading.keeps_all_years
        else len(found["sites"])
        if is_set
        else sum(1 for _ in running),
    )
