"""A plan in a few lines of the terminal."""

from collections import Counter
from collections.abc import Iterator, Sequence

from edgeon._input.review.plan import USED
from edgeon._model.wording import amount, counted, few, money
from edgeon._output.headline import headline
from edgeon._output.plan_tables import PlanView
from edgeon._output.terminal import console, safe, say, table

_ROWS_SHOWN = 5


def show_summary(view: PlanView) -> None:
    scenario, solution = view.scenario, view.solution
    figures = {figure.key: figure for figure in headline(view)}
    kinds = figures.pop("sites").remark
    kinds = "" if kinds in ("", f"{len(solution.sites):,} new") else f" ({kinds})"
    say(
        f"{safe(scenario.name)}: {counted(len(solution.sites), 'site')}{kinds} for "
        f"{counted(len(scenario.demands), 'demand')}",
        "bold",
    )
    spending, *rest = (
        (f.title, f"{f.value} ({f.remark})" if f.remark else f.value) for f in figures.values()
    )
    paid = [(f"  {name}", amount(part)) for name, part in view.costs() if name != "Penalties"]
    console().print(table(("", ""), [spending, *paid, *rest, *_details(view)], left=2))
    for show in _show_sites, _show_built_links, _show_busiest, _show_unavoidable:
        show(view)
    for line in ("", *solution.notes) if solution.notes else ():
        say(safe(line))
    # The other warnings were printed as the input was read.
    for line in (line for line in solution.warnings if line.startswith(USED)):
        say(f"Warning: {safe(line)}", "yellow")


def _details(view: PlanView) -> Iterator[tuple[str, str]]:
    metrics, run = view.solution.metrics, view.solution.run
    if metrics.unserved:
        yield "Not fully served", few((view.name("demand", d) for d in metrics.unserved), 5)
    yield "Mean usage", f"{metrics.mean_usage:.1%}"
    offered, used = Counter[str](), Counter[str]()
    for site in map(view.scenario.site.__getitem__, view.solution.sites):
        offered.update(site.resources)
        used.update({n: view.verdict.loads.resources.get((site.id, n), 0) for n in site.resources})
    for name, total in offered.items():
        yield f"  {name}", f"{amount(used[name])} of {amount(total)} in use"
    search = " + ".join(filter(None, (run.explorer, run.strategy)))
    yield "Search", f"{search}, seed {run.seed}, {run.seconds:.1f} s ({run.ended_by})"


def _show(headers: Sequence[str], rows: Sequence[Sequence[object]], *, left: int) -> None:
    shown = rows if len(rows) <= 3 * _ROWS_SHOWN else rows[: 2 * _ROWS_SHOWN]
    title = headers[0] + f" ({len(shown)} of {len(rows):,})" * (shown is not rows)
    if rows:
        console().print()
        console().print(table((title, *headers[1:]), shown, left=left))


def _show_sites(view: PlanView) -> None:
    sites = sorted(view.sites(), key=lambda s: (s["status"] == "existing", -s["compute_used"]))
    rows = [
        (
            view.name("site", site["site"]),
            f"{site['status']} from {view.name('site', old)}"
            if (old := view.scenario.site[site["site"]].replaces)
            else site["status"],
            *(amount(site["compute_capacity"]), site["demands"], f"{site['usage']:.0%}"),
        )
        for site in sites
    ]
    _show(("Site", "Status", "Compute", "Demands", "Usage"), rows, left=2)


def _show_built_links(view: PlanView) -> None:
    links = map(view.scenario.link.__getitem__, view.solution.built_links)
    rows = [
        (
            view.name("link", link.id),
            "unlimited" if link.bandwidth is None else amount(link.bandwidth),
            money(link.fixed_cost, view.scenario.settings.currency),
        )
        for link in sorted(links, key=lambda link: -link.fixed_cost)
    ]
    _show(("Link to build", "Bandwidth", "Cost"), rows, left=1)


def _show_busiest(view: PlanView) -> None:
    loaded = [(max(link["load_a_to_b"], link["load_b_to_a"]), link) for link in view.links()]
    loaded.sort(key=lambda pair: (-(pair[1]["utilisation"] or 0), -pair[0]))
    rows = [
        (
            view.name("link", link["link"]),
            amount(load),
            "unlimited" if link["utilisation"] is None else f"{link['utilisation']:.0%}",
        )
        for load, link in loaded[:_ROWS_SHOWN]
        if load
    ]
    _show(("Busiest links", "Load", "Of bandwidth"), rows, left=1)


def _show_unavoidable(view: PlanView) -> None:
    """That a demand goes down with its own node is no news."""
    demand = view.scenario.demand
    cuts = [
        (
            failure,
            [d for d in failure.demands if ("node", demand[d].node) != (failure.kind, failure.id)],
        )
        for failure in view.verdict.unavoidable
    ]
    rows = [
        (f"{f.kind} {view.name(f.kind, f.id)}", few((view.name("demand", d) for d in lost), 3))
        for f, lost in sorted(cuts, key=lambda cut: -sum(demand[d].network for d in cut[1]))
        if lost
    ]
    _show(("Unavoidable failure", "Cuts off, in any plan"), rows, left=2)
