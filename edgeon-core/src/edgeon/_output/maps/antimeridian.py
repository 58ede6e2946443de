"""Lines that go the short way round the globe."""

import math
from collections.abc import Sequence
from itertools import pairwise

Part = list[list[float]]


def cut_at_edge(line: Sequence[Sequence[float]], west: float = -180.0) -> list[Part]:
    """The line's parts, each within the 360 degrees that start at the longitude `west`."""
    east, lons = west + 360, [point[0] for point in line]
    if west <= min(lons) and max(lons) <= east and max(lons) - min(lons) <= 180:
        return [[list(point) for point in line]]
    lon, lat = line[0]
    points = [(lon, lat)]
    for given, next_lat in line[1:]:
        next_lon = given + 360 * round((lon - given) / 360)
        edge = west + 360 * math.floor((max(lon, next_lon) - west) / 360)
        if min(lon, next_lon) < edge < max(lon, next_lon):
            points.append((edge, lat + (next_lat - lat) * (edge - lon) / (next_lon - lon)))
        lon, lat = next_lon, next_lat
        points.append((lon, lat))
    parts: list[Part] = []
    turn = None
    for start, stop in pairwise(points):
        middle = (start[0] + stop[0]) / 2
        if turn is None or not west <= middle - turn <= east:
            turn = 360 * math.floor((middle - west) / 360)
            parts.append([[round(start[0] - turn, 9), start[1]]])
        parts[-1].append([round(stop[0] - turn, 9), stop[1]])
    return parts
