"""Coordinate systems."""

import re
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from edgeon._model.errors import InputError

if TYPE_CHECKING:
    from pyproj import CRS

_NAMES_A_FILE = re.compile(
    r'grids(?!=@null(?: \+|"|$))|PARAMETERFILE|\+init=(?!epsg:)|\+file', re.IGNORECASE
)


@lru_cache
def system_named(name: str, source: str) -> "CRS":
    import pyproj

    try:
        if not _NAMES_A_FILE.search(name):
            system = pyproj.CRS.from_user_input(name)
            if system.is_geographic or system.is_projected:
                return system
    except pyproj.exceptions.CRSError:
        pass
    raise InputError(
        f"{source}: EdgeON cannot use the coordinate system {name!r:.80}. Name one by its code, "
        "as in --crs EPSG:25832, or for one file --crs FILE=EPSG:25832."
    )


def in_degrees(points: NDArray[np.float64], name: str, source: str) -> NDArray[np.float64]:
    """Rows of x and y as rows of longitude and latitude; infinite if outside the system."""
    import pyproj

    network: Any = pyproj.network  # PROJ can be set up to download grids.
    was_online = network.is_network_enabled()
    network.set_network_enabled(False)
    try:
        change = pyproj.Transformer.from_crs(system_named(name, source), 4326, always_xy=True)
        return np.column_stack(change.transform(*points.T.tolist())).round(9)
    except pyproj.exceptions.ProjError as error:
        raise InputError(f"{source}: {name!r:.80} cannot be turned into degrees: {error}") from None
    finally:
        network.set_network_enabled(was_online)
