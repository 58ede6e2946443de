"""A plan in a few lines of the terminal."""

from collections.abc import Iterator, Sequence
from itertools import compress

from edgeon._input.review.plan import USED
from edgeon._model.wording import amount, counted, few, money
from edgeon._output.headline import headline
from edgeon._output.plan_tables import PlanView
from edgeon._output.sizing_facts import sizing_facts
from edgeon._output.terminal import console, safe, say, table
from edgeon._output.usage import percent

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
    for show in _show_sites, _show_spare, _show_built_links, _show_busiest, _show_moves:
        show(view)
    _show_unavoidable(view)
    for line in ("", *solution.notes) if solution.notes else ():
        say(safe(line))
    # The other warnings were printed as the input was read.
    for line in (line for line in solution.warnings if line.startswith(USED)):
        say(f"Warning: {safe(line)}", "yellow")


def _details(view: PlanView) -> Iterator[tuple[str, str]]:
    metrics, run = view.solution.metrics, view.solution.run
    if metrics.unserved:
        yield "Not fully served", few((view.name("demand", d) for d in metrics.unserved), 5)
    when = " in its busy hour" * bool(view.verdict.loads.busy_hours)
    yield "Mean usage", f"{view.mean_usage:.1%} (of each site's fullest resource{when})"
    for name, (used, offered) in view.resources().items():
        yield f"  {name}", f"{amount(used)} of {amount(offered)} in use"
    yield from sizing_facts(view)
    search = " + ".join(filter(None, (run.explorer, run.strategy)))
    yield "Search", f"{search}, seed {run.seed}, {run.seconds:.1f} s ({run.ended_by})"


def _show(headers: Sequence[str], rows: Sequence[Sequence[object]], *, left: int) -> None:
    """Without the columns in which no row has anything."""
    shown = rows if len(rows) <= 3 * _ROWS_SHOWN else rows[: 2 * _ROWS_SHOWN]
    title = headers[0] + f" ({len(shown)} of {len(rows):,})" * (shown is not rows)
    if rows:
        kept = [at == 0 or any(row[at] != "" for row in shown) for at in range(len(headers))]
        head, *body = (list(compress(row, kept)) for row in ((title, *headers[1:]), *shown))
        console().print()
        console().print(table(list(map(str, head)), body, left=sum(kept[:left])))


def _show_sites(view: PlanView) -> None:
    rows = []
    for row in sorted(view.sites(), key=lambda s: (s["status"] == "existing", -s["compute_used"])):
        usage = view.usage(site := view.scenario.site[row["site"]])
        origin = f" from {view.name('site', site.replaces)}" if site.replaces else ""
        rows.append(
            (
                *(view.name("site", site.id), row["status"] + origin),
                *(amount(site.compute_capacity), row["demands"], f"{usage.share:.0%}"),
                *(usage.resource or "", usage.hour or "", percent(usage.ceiling)),
            )
        )
    headers = "Site", "Status", "Compute", "Demands", "Usage", "Fullest", "Busy hour", "Ceiling"
    _show(headers, rows, left=2)


def _show_spare(view: PlanView) -> None:
    rows = [
        (view.name("site", site), tightest.cause, tightest.kept_free, f"{tightest.usage:.0%}")
        for site, (tightest, *_) in view.reserves.items()
    ]
    _show(("Spare capacity at", "For the loss of", "Kept free", "Usage then"), rows, left=2)


def _show_moves(view: PlanView) -> None:
    rows = [
        (
            *(view.name("demand", demand.id), view.name("node", home)),
            "unserved" if node is None else view.name("node", node),
            *(f"{share:.0%}", amount(cost) if cost else ""),
        )
        for demand, home, node, share, cost in view.moves
    ]
    _show(("Demand that moves", "From", "To", "Share", "Cost"), rows, left=3)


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
    rows = [
        (
            *(view.name("link", link.id), amount(load)),
            "unlimited" if usage.share is None else f"{usage.share:.0%}",
            *(usage.hour or "", percent(usage.ceiling)),
        )
        for link, load, usage in view.busiest_links(_ROWS_SHOWN)
    ]
    _show(("Busiest links", "Load", "Of bandwidth", "Busy hour", "Ceiling"), rows, left=1)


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
