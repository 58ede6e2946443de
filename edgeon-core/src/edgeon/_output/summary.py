"""A plan in a few lines of the terminal."""

from edgeon._input.review.plan import USED
from edgeon._output.plan_tables import PlanView, gap_in_words
from edgeon._output.terminal import amount, console, counted, safe, say, table

_ROWS_SHOWN = 5


def show_summary(view: PlanView) -> None:
    scenario, solution, out = view.scenario, view.solution, console()
    metrics, run, sites = solution.metrics, solution.run, view.sites()
    existing = sum(site["status"] == "existing" for site in sites)
    kept = f" ({existing:,} existing, {len(sites) - existing:,} new)" if existing else ""
    say(
        f"{safe(scenario.name)}: {counted(len(sites), 'site')}{kept} for "
        f"{counted(len(scenario.demands), 'demand')}",
        "bold",
    )
    bound = "" if solution.bound is None else f" (lower bound {solution.bound:,.6g})"
    figures = [
        ("Score", f"{solution.score:,.6g}, {gap_in_words(solution)}{bound}"),
        ("Cost", amount(metrics.cost)),
        *((f"  {name}", amount(money)) for name, money in view.costs()),
        ("Mean usage", f"{metrics.mean_usage:.1%}"),
        ("Delay", f"mean {metrics.mean_delay_ms:.3g} ms, worst {metrics.worst_delay_ms:.3g} ms"),
    ]
    if metrics.unserved:
        names = ", ".join(list(metrics.unserved)[:_ROWS_SHOWN])
        figures.append(("Not fully served", f"{counted(len(metrics.unserved), 'demand')}: {names}"))
    search = " + ".join(filter(None, (run.explorer, run.strategy)))
    figures.append(("Search", f"{search}, seed {run.seed}, {run.seconds:.1f} s ({run.ended_by})"))
    out.print(table(("", ""), figures, left=2))

    if sites:
        sites.sort(key=lambda site: (site["status"] == "existing", -site["compute_used"]))
        shown = sites if len(sites) <= 3 * _ROWS_SHOWN else sites[: 2 * _ROWS_SHOWN]
        title = "Site" if shown is sites else f"Site ({len(shown)} of {len(sites):,})"
        rows = [
            (s["site"], s["name"], s["status"], s["demands"], f"{s['usage']:.0%}") for s in shown
        ]
        out.print()
        out.print(table((title, "At", "Status", "Demands", "Usage"), rows, left=3))
    _show_busiest(view)
    for line in ("", *solution.notes) if solution.notes else ():
        say(safe(line))
    # The other warnings were printed as the input was read.
    for line in (line for line in solution.warnings if line.startswith(USED)):
        say(f"Warning: {safe(line)}", "yellow")


def _show_busiest(view: PlanView) -> None:
    loaded = [(max(link["load_a_to_b"], link["load_b_to_a"]), link) for link in view.links()]
    loaded.sort(key=lambda pair: (-(pair[1]["utilisation"] or 0), -pair[0]))
    rows = [
        (
            link["link"],
            " – ".join(view.scenario.node[link[end]].name for end in "ab"),
            amount(load),
            "unlimited" if link["utilisation"] is None else f"{link['utilisation']:.0%}",
        )
        for load, link in loaded[:_ROWS_SHOWN]
        if load
    ]
    if rows:
        console().print()
        console().print(table(("Busiest links", "Between", "Load", "Of bandwidth"), rows, left=2))
