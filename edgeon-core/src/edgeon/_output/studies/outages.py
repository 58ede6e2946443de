"""Single failures as tables."""

from collections import defaultdict

from edgeon._analysis.failures import Failure
from edgeon._model.scenario import Scenario
from edgeon._output.scenario_tables import Table
from edgeon._output.terminal import amount, console, counted, say, table


def failure_table(found: list[Failure]) -> Table:
    rows = [
        [
            f.kind,
            f.id,
            f.lost_at_once,
            f.lost_after_rerouting,
            len(f.demands),
            " ".join(f.despite_backups)[:30_000],
        ]
        for f in found
    ]
    return [
        ["kind", "id", "lost_at_once", "lost_after_rerouting", "demands", "despite_backups"],
        *rows,
    ]


def show_failures(scenario: Scenario, found: list[Failure], most: int) -> None:
    harmful = [failure for failure in found if failure.demands]
    traffic = sum(demand.network for demand in scenario.demands)
    say(
        f"Of {counted(len(found), 'single failure')}, {len(harmful):,} lose traffic at once and "
        f"{sum(f.lost_after_rerouting > 0 for f in found):,} still do after rerouting. "
        f"All traffic is {amount(traffic)}; a failed node's own counts as lost.",
    )
    rows = [
        (
            f.kind,
            f.id,
            _place(scenario, f),
            len(f.demands),
            *map(amount, (f.lost_at_once, f.lost_after_rerouting)),
        )
        for f in harmful[:most]
    ]
    if rows:
        say()
        headers = "Fails", "Id", "Where", "Demands", "Lost at once", "After rerouting"
        console().print(table(headers, rows, left=3))

    shared = defaultdict(list)
    for failure in found:
        for demand in failure.despite_backups:
            shared[demand].append(f"{failure.kind} {failure.id}")
    if shared:
        say(
            f"\nSite backups do not protect {counted(len(shared), 'demand')}, "
            "whose copies share a link or node:"
        )
        console().print(
            table(
                ("Demand", "Shared"), [(d, ", ".join(p)) for d, p in shared.items()][:most], left=2
            )
        )
    if max(len(harmful), len(shared)) > most:
        say(f"\nThe first {most} are shown. --top N shows more, and -o failures.csv saves all.")


def _place(scenario: Scenario, failure: Failure) -> str:
    nodes = [failure.id]
    if failure.kind == "site":
        nodes = [scenario.site[failure.id].node]
    elif failure.kind == "link":
        nodes = [scenario.link[failure.id].a, scenario.link[failure.id].b]
    return " – ".join(scenario.node[node].name for node in nodes)
