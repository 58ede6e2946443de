"""Choose the demands to plan afresh."""

import numpy as np
from scipy.sparse import csr_array

from edgeon._problem.arrays import Ints, spans

_LEAST_SITES = 3


def neighbourhood(
    seed: int, size: float, near: csr_array, served: csr_array, rng: np.random.Generator
) -> tuple[Ints, int]:
    """All the demands of a few open sites around the seed, about `size`; and the number of sites.

    `near` gives each demand's sites in sight, and `served` each site's demands. Only a site whose
    demands are all free can close, so the neighbourhood grows by whole sites.
    """
    pull = np.where(np.diff(served.indptr) > 0, 0.0, -np.inf)
    found, count = [np.array([seed])], 1
    while len(pull) and (count < size or len(found) <= _LEAST_SITES):
        first = near.indptr[found[-1]]
        sites = near.indices[spans(first, near.indptr[found[-1] + 1] - first)]
        sites, times = np.unique(sites, return_counts=True)
        pull[sites] += times * rng.random(len(sites))
        if pull[site := pull.argmax()] <= 0:
            break
        pull[site] = -np.inf
        found.append(served.indices[served.indptr[site] : served.indptr[site + 1]])
        count += len(found[-1])
    # Those that go unserved belong to no site, and might fill one.
    idle = np.flatnonzero(np.bincount(served.indices, minlength=near.shape[0]) == 0)
    if len(idle):
        is_taken = np.isinf(pull) & (np.diff(served.indptr) > 0)
        found.append(rng.permutation(idle[near[idle] @ (is_taken * 1.0) > 0])[:count])
    return np.unique(np.concatenate(found)).astype(np.int64), max(len(found) - 1, 1)
