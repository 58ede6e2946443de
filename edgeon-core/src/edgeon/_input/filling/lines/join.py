"""Join, split and measure the lines among the links."""

import numpy as np

from edgeon._input.filling.geometry import apart_km
from edgeon._input.filling.lines.courses import Points, lengths_km
from edgeon._input.filling.lines.cuts import Noding
from edgeon._input.filling.lines.ends import join_ends, position_of
from edgeon._input.filling.lines.parts import single_lines
from edgeon._input.reading import SHOWN, Reading, some
from edgeon._input.rows.checked import give_ids
from edgeon._input.rows.records import Record, Records

_SNAP_KM, _LEAST_SNAP_KM = 0.5, 0.005


def join_lines(found: Records, reading: Reading) -> None:
    if not any("parts" in record.values for record in found["links"]):
        return
    links = [
        single
        for record in found["links"]
        for single in (single_lines(record, reading) if "parts" in record.values else [record])
    ]
    lines = [record for record in links if "line" in record.values]
    lengths = lengths_km([record.values["line"] for record in lines])
    if (snap_km := reading.overrides.snap_km) is None:
        snap_km = _usual_snap_km(lengths)
    unnamed = [not {"a", "b"} & record.values.keys() for record in lines]
    join_ends(found["nodes"], lines, snap_km, reading)
    stubs = [
        record
        for record, km, is_unnamed in zip(lines, lengths.tolist(), unnamed, strict=True)
        if is_unnamed and km <= 2 * snap_km and record.values["a"] == record.values["b"]
    ]
    for record in stubs:
        record.table.leave_out([record.position], "both its ends snap to one node")
    dropped = {id(record) for record in stubs}
    links = [record for record in links if id(record) not in dropped]
    if snap_km:
        noding = Noding(found["nodes"], links)
        links = noding.split(snap_km, reading)
        noding.warn_of_near_misses(snap_km, reading)
    give_ids("links", links)
    found["links"] = links
    if lines := [record for record in links if "line" in record.values]:
        _measure(lines, found["nodes"], snap_km, reading)


def _usual_snap_km(lengths: Points) -> float:
    """Half a kilometre is a slip of the pen on a country's map, and five streets on a town's."""
    ordered = np.sort(lengths)
    typical = ordered[np.searchsorted(ordered.cumsum(), ordered.sum() / 2)]
    return float(f"{np.clip(typical / 10, _LEAST_SNAP_KM, _SNAP_KM):.1g}")


def _measure(lines: list[Record], nodes: list[Record], snap_km: float, reading: Reading) -> None:
    """The way from a line's tips to its nodes counts, so no length is below their distance."""
    node = {str(record.values.get("id")): record.values for record in nodes}
    courses = [record.values.pop("line") for record in lines]
    drawn, gaps = lengths_km(courses), np.zeros(len(lines))
    for field, tip in ("a", 0), ("b", -1):
        tips = np.array([course[tip] for course in courses])
        places = [position_of(node.get(str(r.values.get(field)), {})) for r in lines]
        ends = [place or own for place, own in zip(places, tips.tolist(), strict=True)]
        gaps += apart_km(tips, np.array(ends, np.float64))
    straight = 0
    for (*_, values), course, km in zip(lines, courses, (drawn + gaps).tolist(), strict=True):
        if "is_straight" in values:
            straight += not {"length_km", "delay_ms"} & values.keys()
        else:
            values["course"] = course
        values.setdefault("length_km", km)
    reading.assume(
        "A link has no length or delay: it is the straight line between its ends.", straight
    )
    is_short = gaps > np.maximum(max(2 * snap_km, 1.0), drawn / 10)
    if short := sorted(np.flatnonzero(is_short).tolist(), key=lambda at: -gaps[at]):
        names = []
        for at in short[:SHOWN]:
            ends_of = (node.get(str(lines[at].values.get(end)), {}) for end in "ab")
            between = " – ".join(str(end.get("name", end.get("id"))) for end in ends_of)
            names.append(f"{between} (drawn {drawn[at]:,.0f} km, with {gaps[at]:,.0f} km missing)")
        reading.warn(
            "Some lines stop far from the nodes that they name. The straight way to those nodes "
            f"was added to their measured lengths: {some(names, len(short))}.",
            "links",
            (lines[at].values.get("id") for at in short),
        )
