"""`mec`: the usual practice of putting sites at the radio nodes, searched as well as `hsa` does."""

import attrs
import numpy as np

from edgeon import Problem, Search
from edgeon.kernels import restore_best
from edgeon_explorers._episodes import explore
from edgeon_explorers._hsa import HybridAnnealing
from edgeon_explorers._parameters import effort
from edgeon_explorers._starts import start

# Each try at doing without one of the other sites is a small search of its own.
_MOST_TRIES = 30


def _could_hold_all(problem: Problem, sites: set[int]) -> bool:
    """If not, trying them alone would only use up the time."""
    demands, chosen = problem.demands, sorted(sites)
    copies = demands.copies * np.isinf(demands.penalty)
    return all(
        getattr(problem.sites, name)[chosen].sum() >= 0.999 * copies @ getattr(demands, name)
        for name in ("compute", "network")
    )


@attrs.frozen(kw_only=True)
class RadioSites:
    """Sites at the RAN nodes, and elsewhere only where no plan is found otherwise."""

    effort: float = effort()

    def explore(self, search: Search) -> None:
        problem, placement = search.problem, search.placement
        at_radio = problem.nodes.is_ran.copy()
        if not at_radio.any():
            at_radio[problem.demands.node] = True
            search.note("No node is marked as RAN, so mec puts its sites at the demands' nodes.")
        usual = set(np.flatnonzero(at_radio[problem.sites.node] | problem.sites.required).tolist())
        try:
            placement.allow_only(usual)
            if not (_could_hold_all(problem, usual) and self._finds_a_plan(search)):
                placement.allow_only(usual | self._fewest_others(search, usual))
            search.offer()
            explore(search, HybridAnnealing().anneal, self.effort, guided=False)
        finally:
            placement.allow_only(None)
        if (plan := search.best) is not None:
            others = [search.scenario.sites[s].id for s in plan.sites.tolist() if s not in usual]
            if others:
                names = ", ".join(others[:5]) + (", ..." if len(others) > 5 else "")
                search.note(
                    f"mec found no plan with sites at the RAN nodes alone, so it opened "
                    f"{len(others)} elsewhere: {names}."
                )

    def _fewest_others(self, search: Search, usual: set[int]) -> set[int]:
        placement = search.placement
        placement.allow_only(None)
        if not self._finds_a_plan(search):
            return set(range(len(search.problem.sites.node)))
        others = set(placement.open_sites()) - usual
        for site in sorted(others)[:_MOST_TRIES]:
            if search.should_stop():
                break
            plan = placement.plan()
            placement.allow_only(usual | others - {site})
            placement.close(site)
            if self._finds_a_plan(search):
                others.remove(site)
            else:
                placement.allow_only(usual | others)
                placement.load(plan)
        return others

    def _finds_a_plan(self, search: Search) -> bool:
        state = search.placement.state
        with search.drafting():
            walker = start(search)
            for _ in range(3):
                if walker is not None and state.best.faults > 0:
                    walker.mend()
            restore_best(state)
            return state.best.faults == 0
