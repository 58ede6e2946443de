"""Single failures as tables."""

from collections import defaultdict

from edgeon._analysis.failures import Failure
from edgeon._model.names import label
from edgeon._model.scenario import Scenario
from edgeon._model.wording import amount, counted, few
from edgeon._output.scenario_tables import Table
from edgeon._output.terminal import console, say, table

_COLUMNS = "kind id lost_at_once lost_after_rerouting demands despite_backups"
_LONGEST_CELL = 30_000


def failure_table(scenario: Scenario, found: list[Failure]) -> Table:
    rows = [
        [
            *(f.kind, f.id, f.lost_at_once, f.lost_after_rerouting, len(f.demands)),
            " ".join(f.despite_backups)[:_LONGEST_CELL],
            *(f.name, f.lost_unavoidably),
            "; ".join(label(scenario, "demand", d) for d in f.unavoidable)[:_LONGEST_CELL],
        ]
        for f in found
    ]
    return [[*_COLUMNS.split(), "name", "lost_unavoidably", "unavoidable"], *rows]


def show_failures(scenario: Scenario, found: list[Failure], most: int) -> None:
    harmful = [failure for failure in found if failure.demands]
    traffic = sum(demand.network for demand in scenario.demands)
    certain = sum(failure.demands == failure.unavoidable for failure in harmful)
    say(
        f"Of {counted(len(found), 'single failure')}, {len(harmful):,} lose traffic at once and "
        f"{sum(f.lost_after_rerouting > 0 for f in found):,} still do after rerouting. "
        + f"No plan could do better against {certain:,} of them. " * bool(certain)
        + f"All traffic is {amount(traffic)}; a failed node's own counts as lost.",
    )
    rows = [
        (
            *(f.kind, f.name, len(f.demands)),
            *map(amount, (f.lost_at_once, f.lost_after_rerouting, f.lost_unavoidably)),
        )
        for f in harmful[:most]
    ]
    if rows:
        say()
        headers = "Fails", "Name", "Demands", "Lost at once", "After rerouting", "Unavoidable"
        console().print(table(headers, rows, left=2))
    if max(len(harmful), _show_shared(scenario, found, most)) > most:
        say(f"\nThe first {most} are shown. --top N shows more, and -o failures.csv saves all.")


def _show_shared(scenario: Scenario, found: list[Failure], most: int) -> int:
    """Only what another plan could mend. Gives the number of demands."""
    shared = defaultdict(list)
    for failure in found:
        for demand in sorted(set(failure.despite_backups) - set(failure.unavoidable)):
            shared[label(scenario, "demand", demand)].append(f"{failure.kind} {failure.name}")
    if shared:
        say(
            f"\nBackups do not protect {counted(len(shared), 'demand')}, whose copies share a "
            "link, node or risk. Setting their protection to link or node keeps them apart:"
        )
        rows = [(demand, few(parts, 4)) for demand, parts in shared.items()]
        console().print(table(("Demand", "Shared"), rows[:most], left=2))
    return len(shared)
