"""Where standbys found no room, and what would give them some."""

from typing import NamedTuple

import attrs
import numpy as np

from edgeon._finish.reserves import Reserve
from edgeon._problem.arrays import Floats, Ints
from edgeon._problem.plan import Plan
from edgeon._problem.problem import Problem

_PURCHASES_TRIED = 6
# Whole demands never fill the last of a site.
_TO_SPARE = 1.25


class Shortage(NamedTuple):
    """Some flows of a site lack a standby, and could reach one only at these other sites."""

    site: int
    lack: Floats
    """By kind of load."""
    sites: Ints


def whole_sites(problem: Problem) -> Floats:
    """By site and kind: its whole capacity, or `inf`."""
    assert problem.standbys is not None
    ceiling = problem.standbys.ceiling[: len(problem.sites.node), None]
    return np.asarray(problem.capacities._room_at_sites() / ceiling)


def with_purchases(problem: Problem, draft: Plan, shortages: list[Shortage]) -> Plan:
    """For each shortage, open or enlarge the site that gives the most room for its cost."""
    sites, whole = problem.sites, np.nan_to_num(whole_sites(problem), posinf=0.0)
    whole, score = np.vstack((whole, 0 * whole[:1])), np.append(sites.score, 0.0)
    bought: list[int] = []
    for shortage in shortages:
        if np.isin(shortage.sites, bought).any():
            continue
        open_at = np.full(len(problem.nodes.delay), -1)
        open_at[sites.node[draft.sites]] = draft.sites
        new, old = shortage.sites, open_at[sites.node[shortage.sites]]
        is_needed = (shortage.lack > 0) & (whole[new] > 0).any(axis=0)
        added = (whole[new] - whole[old])[:, is_needed] / shortage.lack[is_needed]
        gain = added.min(axis=1, initial=1.0) * (new != old)
        order = np.flatnonzero(gain > 0)
        order = order[np.argsort((score[new] - score[old])[order] / gain[order], kind="stable")]
        for at in order[:_PURCHASES_TRIED].tolist():
            routes = draft.routes
            routes = attrs.evolve(
                routes, site=np.where(routes.site == old[at], new[at], routes.site)
            )
            opened = np.union1d(draft.sites[draft.sites != old[at]], new[at])
            if (plan := Plan(sites=opened, routes=routes, share=draft.share)).fits(problem):
                draft, bought = plan, [*bought, new[at]]
                break
    return draft


def reserves_for(problem: Problem, draft: Plan, shortages: list[Shortage]) -> list[Reserve]:
    """Each asks for the spare capacity that the draft had in reach, and for what it lacked."""
    whole, sites, found = whole_sites(problem), problem.sites, []

    def peak_at(some: Ints) -> Floats:
        share = draft.share * np.isin(draft.routes.site, some)
        copies = np.bincount(draft.routes.demand, share, len(problem.demands.node))
        return np.array([problem._peak(copies * need) for need in problem.capacities.amounts])

    for site, lack, others in shortages:
        is_limited = (lack > 0) & np.isfinite(whole[others]).all(axis=0)
        if not len(others) or not is_limited.any():
            continue
        spare = np.maximum(
            whole[np.intersect1d(others, draft.sites)].sum(axis=0) - peak_at(others), 0
        )
        kind = int(np.argmax(np.where(is_limited, lack / (spare + 1e-9 * lack + 1e-300), -1.0)))
        guarded = np.flatnonzero(sites.allowed & (sites.node == sites.node[site]))
        share = (spare + _TO_SPARE * lack)[kind] / peak_at(np.array([site]))[kind]
        found.append(Reserve(guarded, others, kind, whole[others, kind], float(share)))
    return found
