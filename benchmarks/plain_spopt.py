"""spopt's LSCP as a command: POINTS.npy RADIUS CAPACITY SECONDS RESULT. It loads no EdgeON."""

import resource
import sys
from pathlib import Path

OUT_OF_MEMORY = 12
_MOST_BYTES = 12 * 2**30


def fewest_sites(file: str, radius: float, capacity: float, seconds: float) -> int:
    import numpy as np
    import pulp
    from scipy.spatial import distance_matrix
    from spopt.locate import LSCP

    resource.setrlimit(resource.RLIMIT_AS, (_MOST_BYTES, _MOST_BYTES))
    points, loads = np.load(file), {}
    if capacity < len(points):
        loads["demand_quantity_arr"] = np.ones(len(points))
        loads["facility_capacity_arr"] = np.full(len(points), int(capacity))
    model = LSCP.from_cost_matrix(distance_matrix(points, points), radius, **loads)
    model.solve(pulp.HiGHS(msg=False, timeLimit=seconds, threads=1), results=False)
    return round(sum(site.value() for site in model.fac_vars))


if __name__ == "__main__":
    try:
        Path(sys.argv[5]).write_text(str(fewest_sites(sys.argv[1], *map(float, sys.argv[2:5]))))
    except MemoryError:
        sys.exit(OUT_OF_MEMORY)
