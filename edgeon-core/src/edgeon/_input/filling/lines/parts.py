"""Make one course of each feature, or several links of one whose parts branch."""

from typing import Any

import numpy as np

from edgeon._input.filling.geometry import apart_km
from edgeon._input.filling.lines.courses import Points, lengths_km
from edgeon._input.reading import Reading
from edgeon._input.rows.records import Record

_JOINED_KM = 0.05
_BY_LENGTH = "length_km", "delay_ms", "unit_cost", "fixed_cost"


def single_lines(record: Record, reading: Reading) -> list[Record]:
    """Each has its `line`."""
    parts = [
        part if len(part) > 1 else part.repeat(2, axis=0) for part in record.values.pop("parts")
    ]
    line, widest_gap = _chained(parts) if len(parts) > 1 else (parts[0], 0.0)
    if widest_gap > _JOINED_KM and not {"a", "b"} & record.values.keys():
        return shared_out(record, [{"line": part} for part in parts], lengths_km(parts))
    if widest_gap > _JOINED_KM:
        reading.warn(
            f"{record.where}: its parts branch, or have gaps of up to {widest_gap:,.3g} km. They "
            "were read as one link between the nodes that it names."
        )
    record.values["line"] = line
    return [record]


def shared_out(record: Record, pieces: list[dict[str, Any]], sizes: Points) -> list[Record]:
    """The pieces of a link keep its properties, and share what grows with length."""
    shares = sizes / sizes.sum() if sizes.sum() else np.full(len(sizes), 1 / len(sizes))
    found = []
    for number, (piece, share) in enumerate(zip(pieces, shares.tolist(), strict=True), start=1):
        values = record.values | piece
        values |= {f: values[f] * share for f in _BY_LENGTH if type(values.get(f)) in (int, float)}
        if type(values.get("id")) is str:
            values["id"] += f"/{number}"
        found.append(record._replace(values=values))
    return found


def _chained(parts: list[Points]) -> tuple[Points, float]:
    """From the loosest tip, always on to the nearest part. Also gives the widest gap."""
    from scipy.spatial import KDTree

    tips = np.array([tip for part in parts for tip in (part[0], part[-1])])
    nearest = np.asarray(KDTree(tips).query(tips, 3)[1])
    others = [
        next(o for o in row if o // 2 != tip // 2) for tip, row in enumerate(nearest.tolist())
    ]
    at, is_left = int(apart_km(tips, tips[others]).argmax()), np.ones(len(tips), bool)
    chain, widest = [], 0.0
    while True:
        chain.append(parts[at // 2][:: -1 if at % 2 else 1])
        is_left[[at, at ^ 1]] = False
        if not is_left.any():
            return np.concatenate(chain), widest
        gaps = np.where(is_left, apart_km(tips, tips[[at ^ 1]]), np.inf)
        at, widest = int(gaps.argmin()), max(widest, float(gaps.min()))
