"""The arrays for what version 2 of the model adds to a Problem. Each is empty by default."""

import attrs
import numpy as np

from edgeon._problem.arrays import Flags, Floats, Ints, Ragged, ReadOnly, ragged

UNPROTECTED, SITE, LINK, NODE = -1, 0, 1, 2


def _no_ints() -> Ints:
    return np.zeros(0, np.int64)


def _no_floats() -> Floats:
    return np.zeros(0)


@attrs.frozen(kw_only=True, eq=False)
class Candidates(ReadOnly):
    """The links that cost something to build. A plan builds those that its routes use."""

    link: Ints = attrs.Factory(_no_ints)
    """Sorted."""
    score: Floats = attrs.Factory(_no_floats)
    outlay: Floats = attrs.Factory(_no_floats)
    """What it adds to the limit `budget`."""
    budget: int | None = None
    in_cuts: Ragged | None = None
    """By candidate: its terms in the rounding cuts, where `Limits` has any."""

    def __len__(self) -> int:
        return len(self.link)

    def by_link(self, links: int) -> Ints:
        """Each link's number among the candidates, or -1."""
        number = np.full(links, -1)
        number[self.link] = np.arange(len(self))
        return number


@attrs.frozen(kw_only=True, eq=False)
class LoadLimits(ReadOnly):
    """Further resources, one limit for each site, and then the rules' own limits on load.

    Σ share × `weights` of its site × `amounts[kind]` of its demand, plus Σ `when_open` over the
    open sites, is at most `upper`.
    """

    names: tuple[str, ...] = ()
    kind: Ints = attrs.Factory(_no_ints)
    amounts: Floats = attrs.Factory(lambda: np.zeros((0, 0)))
    """By kind, and then demand."""
    weights: Ragged = attrs.Factory(lambda: ragged([]))
    when_open: Ragged = attrs.Factory(lambda: ragged([]))
    upper: Floats = attrs.Factory(_no_floats)
    owner: Ints = attrs.Factory(_no_ints)
    """The site whose resource the limit is, or -1."""
    passage: Ints = attrs.Factory(_no_ints)
    """The arc or node, as in `Problem.passage_room`, whose traffic it limits instead; or -1."""
    needs: Ints = attrs.Factory(_no_ints)
    lacks: Ints = attrs.Factory(_no_ints)
    """By demand and by site, or both empty. A pair with a bit in common is vetoed.

    Bit `k` stands for the resource that is kind `k`.
    """

    def __len__(self) -> int:
        return len(self.names)

    def touching(self, site: Ints, passage: Ints) -> Ints:
        """The rows with a place whose number is not -1."""
        is_passed = np.append(passage, -1)[self.passage] >= 0
        return np.flatnonzero(self.weights.touches(site) | self.when_open.touches(site) | is_passed)

    def within(self, rows: Ints, demands: Ints, site: Ints, passage: Ints) -> "LoadLimits":
        """Some rows, for some demands. `site` and `passage` give each place's new number."""
        owner, passed = np.append(site, -1)[self.owner], np.append(passage, -1)[self.passage]
        has_vetoes = len(self.needs) > 0
        return LoadLimits(
            names=tuple(self.names[row] for row in rows),
            kind=self.kind[rows],
            amounts=self.amounts[:, demands] if len(self.amounts) else self.amounts,
            weights=self.weights.take(rows, site),
            when_open=self.when_open.take(rows, site),
            upper=self.upper[rows],
            owner=owner[rows],
            passage=passed[rows],
            needs=self.needs[demands] if has_vetoes else self.needs,
            lacks=self.lacks[site >= 0] if has_vetoes else self.lacks,
        )


@attrs.frozen(kw_only=True, eq=False)
class Protection(ReadOnly):
    """No failure that counts for a demand may take out more than its copies less one.

    Failures are numbered: the links, the nodes, and from `first_risk` on the risks. A demand's own
    node is left out, since it is on all its routes.
    """

    level: Ints
    """By demand: UNPROTECTED, SITE, LINK or NODE."""
    at_site: Ragged
    """By site: the failures that take it out, which count at every level."""
    on_arc: Ragged
    """By arc: the failures of its link and its head, each with the least level that counts it."""
    excused: Ragged
    """By demand: the failures that are unavoidable."""
    first_risk: int
    failures: int

    def without(self, is_left_out: Flags) -> "Protection | None":
        """For the other demands. None if no failure counts for any of them."""
        level = np.where(is_left_out, UNPROTECTED, self.level)
        if not len(self.at_site.index):
            level[level == SITE] = UNPROTECTED
        return attrs.evolve(self, level=level) if (level >= SITE).any() else None
