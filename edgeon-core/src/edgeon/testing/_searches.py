"""The checks of strategies and explorers."""

import hashlib
import pickle
import warnings
import zlib
from collections.abc import Callable, Mapping
from typing import Any

import attrs

from edgeon._input.document import scenario_text
from edgeon._model.errors import InputWarning, NoPlanError, PluginError
from edgeon._model.rows import Demand, Link, Site
from edgeon._model.scenario import Scenario
from edgeon._model.solution import Solution
from edgeon._placement.placement import Placement
from edgeon._plugins.markers import hookimpl
from edgeon._plugins.setup import configure
from edgeon._problem.plan import Plan
from edgeon._solve.search import Search
from edgeon._solve.solve import solve
from edgeon.testing._check import Breach
from edgeon.testing._optima import optimum

# Steps are counted and not timed, so that a busy machine fails nothing.
_MOST_STEPS_OVER_TIME, _MOST_STEPS_OF_A_STRATEGY = 300, 20_000


class BuildAndRepair:
    """The explorer under which strategies are checked."""

    def explore(self, search: Search) -> None:
        for _ in range(4):
            search.complete()
            search.offer()
            if opened := search.placement.open_sites():
                search.placement.close(int(search.rng.choice(opened)))


class FirstFit:
    """The strategy under which explorers are checked where `tg-g` is not installed."""

    def complete(self, placement: Placement) -> None:
        for demand in placement.unserved():
            for site in placement.candidates(demand):
                if placement.missing(demand) and placement.open(site):
                    placement.assign(demand, site)


@attrs.frozen
class Searcher:
    """A strategy or an explorer, with the partner that it runs with."""

    explorer: Any
    strategy: Any
    params: Mapping[str, Any]

    def plan(
        self,
        scenario: Scenario,
        *rules: object,
        watch: Callable[[Search], None] = lambda _: None,
        has_a_plan: bool = False,
        **options: Any,
    ) -> Solution | None:
        """`watch` sees the Search before the explorer does."""
        setup = configure(self.explorer, self.strategy, self.params, (), {})
        try:
            return solve(
                scenario,
                explorer=Watched(setup.explorer, watch),
                strategy=setup.strategy or FirstFit(),
                plugins=rules,
                **options,
            )
        except NoPlanError as error:
            if error.proven and has_a_plan:
                raise Breach("It claims a proof that there is no plan, and there is one.") from None
            return None


class Watched:
    def __init__(self, explorer: Any, watch: Callable[[Search], None]) -> None:
        self._explorer, self._watch = explorer, watch

    def __getattr__(self, name: str) -> Any:
        return getattr(self._explorer, name)

    def explore(self, search: Search) -> None:
        self._watch(search)
        self._explorer.explore(search)


def plans_verify(searcher: Searcher, scenario: Scenario) -> None:
    searcher.plan(scenario)  # `solve` raises if the verifier objects.


def plans_verify_on_version_3(searcher: Searcher, scenario: Scenario) -> None:
    """An explorer's own Plan may ignore rules that are newer than it, since that is withheld."""
    made_its_own = False

    def watch(search: Search) -> None:
        def offer(plan: Plan | None = None) -> bool:
            nonlocal made_its_own
            made_its_own |= plan is not None
            return Search.offer(search, plan)

        search.offer = offer  # type: ignore[method-assign]

    try:
        searcher.plan(scenario, watch=watch)
    except PluginError as error:
        if not (made_its_own and "withheld" in str(error)):
            raise
        message = (
            "The explorer offers plans that break the rules of version 3, so its runs there end "
            "without a plan. Ask `Plan.fits` before offering one."
        )
        warnings.warn(message, InputWarning, stacklevel=2)


def finds_an_easy_plan(searcher: Searcher, scenario: Scenario) -> None:
    if searcher.plan(scenario) is None:
        raise Breach("It found no plan, though every demand fits into a site at its own node.")


def bound_is_true(searcher: Searcher, scenario: Scenario) -> None:
    """For explorers, on scenarios whose optimum is known."""
    plan, least = searcher.plan(scenario, has_a_plan=True), optimum(scenario)
    if plan is not None and plan.bound is not None and plan.bound > least * (1 + 1e-9):
        raise Breach(f"It claims a bound of {plan.bound:.7g}, and a valid plan scores {least:.7g}.")


def same_seed_repeats(searcher: Searcher, scenario: Scenario) -> None:
    plans = (searcher.plan(scenario, seed=7) for _ in range(3))
    if len({plan and (plan.sites, plan.assignments) for plan in plans}) > 1:
        raise Breach(
            "One seed gave different plans. Draw random numbers from the given `rng` only."
        )


def input_is_unchanged(searcher: Searcher, scenario: Scenario) -> None:
    seen: list[tuple[Search, bytes]] = []

    def digest(search: Search) -> bytes:
        text = scenario_text(search.scenario, only_ascii=True).encode()
        return hashlib.sha256(text + pickle.dumps(search.problem, protocol=4)).digest()

    searcher.plan(scenario, watch=lambda search: seen.append((search, digest(search))))
    if any(digest(search) != before for search, before in seen):
        raise Breach("It changed the scenario or the problem.")


def stops_when_told(searcher: Searcher, scenario: Scenario) -> None:
    """For explorers: once there is a plan and no time, it must wind up."""

    def watch(search: Search) -> None:
        reason = "It went on after the time was up. Loop while `not search.should_stop()`."
        _limit_calls(
            search,
            "should_stop complete offer",
            _MOST_STEPS_OVER_TIME,
            reason,
            lambda: search.best is not None,
        )

    searcher.plan(scenario, watch=watch, time_limit=0)


def gives_up_when_stuck(searcher: Searcher, scenario: Scenario) -> None:
    """For strategies: no time limit can end a call of `complete`, so it must end by itself."""

    def watch(search: Search) -> None:
        reason = "`complete` does not return. It must give up on a demand that nothing can serve."
        methods = "unserved missing candidates open assign"
        _limit_calls(search.placement, methods, _MOST_STEPS_OF_A_STRATEGY, reason, lambda: True)

    searcher.plan(scenario, watch=watch, bound=False)


def vetoes_are_obeyed(searcher: Searcher, scenario: Scenario) -> None:
    searcher.plan(scenario, ArbitraryVetoes(), bound=False)


class ArbitraryVetoes:
    @hookimpl
    def edgeon_allow_site(self, site: Site) -> bool:
        return site.status in ("existing", "required") or _allows(site.id, site.fixed_cost)

    @hookimpl
    def edgeon_allow_assignment(self, demand: Demand, site: Site) -> bool:
        return _allows(demand.id, site.id, demand.compute)

    @hookimpl
    def edgeon_allow_link(self, demand: Demand, link: Link) -> bool:
        return _allows(demand.id, link.id, demand.network)


def _allows(*facts: object) -> bool:
    return zlib.crc32(repr(facts).encode()) % 3 > 0


def _limit_calls(
    owner: object, names: str, most: int, reason: str, counts: Callable[[], bool]
) -> None:
    calls = 0

    def counted(method: Callable[..., Any]) -> Callable[..., Any]:
        def call(*arguments: Any, **keywords: Any) -> Any:
            nonlocal calls
            if (calls := calls + counts()) > most:
                raise Breach(reason)
            return method(*arguments, **keywords)

        return call

    for name in names.split():
        setattr(owner, name, counted(getattr(owner, name)))
