"""The sites that a route need not tell apart."""

import attrs
import numpy as np
from scipy.sparse import csr_array, hstack

from edgeon._problem.arrays import Flags, Floats, Ints, group, spans
from edgeon._problem.problem import Problem


@attrs.frozen(eq=False)
class HostTable:
    """A host is the allowed sites of one node that the rules treat alike: usually its sizes."""

    start: Ints
    sites: Ints
    node: Ints
    of_site: Ints
    """-1 for a site that is not allowed."""

    @classmethod
    def of(cls, problem: Problem) -> "HostTable":
        sites, protection = problem.sites, problem.protection
        allowed, count = np.flatnonzero(sites.allowed), len(sites.node)
        lacks = problem.loads.lacks[allowed] if len(problem.loads.lacks) else 0 * allowed
        kind = np.unique(lacks, return_inverse=True)[1]
        risks = [protection.at_site.matrix(protection.failures)] if protection else []
        marks = csr_array(hstack([problem.demands.site_rules.matrix(count).T, *risks], "csr"))
        marks.sort_indices()
        kinds: dict[tuple[int, bytes], int] = {}
        for at, site in enumerate(allowed.tolist() if marks.nnz else ()):
            span = slice(marks.indptr[site], marks.indptr[site + 1])
            row = marks.indices[span].tobytes() + marks.data[span].tobytes()
            kind[at] = kinds.setdefault((kind[at], row), len(kinds))
        keys, host = np.unique(sites.node[allowed] << 32 | kind, return_inverse=True)
        start, order = group(host, len(keys))
        of_site = np.full(count, -1)
        of_site[allowed] = host
        return cls(start, allowed[order], keys >> 32, of_site)

    def __len__(self) -> int:
        return len(self.node)

    def least(self, by_site: Floats) -> Floats:
        """For each host, the least figure among its sites."""
        return np.minimum.reduceat(by_site[self.sites], self.start[:-1])

    def spread(self, hosts: Ints, sites: Flags) -> tuple[Ints, Ints]:
        """Each position in `hosts`, once for each of these sites that it has, and that site."""
        chosen = self.sites[sites[self.sites]]
        start = np.searchsorted(self.of_site[chosen], np.arange(len(self) + 1))
        counts = np.diff(start)[hosts]
        return np.repeat(np.arange(len(hosts)), counts), chosen[spans(start[hosts], counts)]
