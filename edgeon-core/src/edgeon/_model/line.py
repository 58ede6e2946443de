"""The course of a link."""

from array import array
from collections.abc import Sequence
from typing import Any

import attrs

from edgeon._model.fields import FieldError


@attrs.frozen(repr=False)
class Line(Sequence[tuple[float, float]]):
    """Pairs of longitude and latitude. As tuples, a country's fibre takes seven times the room."""

    _packed: bytes

    def __len__(self) -> int:
        return len(self._packed) // 16

    def __getitem__(self, at: Any) -> Any:
        figures = memoryview(self._packed).cast("d")
        lons, lats = figures[0::2][at], figures[1::2][at]
        return list(zip(lons, lats, strict=True)) if isinstance(at, slice) else (lons, lats)

    def __repr__(self) -> str:
        return f"Line({self[:]})"


def as_line(points: Any) -> Line | None:
    if points is None or type(points) is Line:
        return points
    try:
        pairs = points.tolist() if hasattr(points, "tolist") else points
        figures = array(
            "d", [n for lon, lat in pairs if abs(lon) <= 180 and abs(lat) <= 90 for n in (lon, lat)]
        )
        if len(figures) == 2 * len(pairs) >= 4:
            return Line(figures.tobytes())
    except (TypeError, ValueError, OverflowError):
        pass
    raise FieldError("geometry", "must be two or more pairs of longitude and latitude")
