"""Single failures as tables."""

from collections import defaultdict

from edgeon._analysis.failures import Failure
from edgeon._model.names import label
from edgeon._model.scenario import Scenario
from edgeon._model.wording import amount, counted, few
from edgeon._output.scenario_tables import Table
from edgeon._output.terminal import console, say, table
from edgeon._verify.hours import peaks, summed

_COLUMNS = (
    "kind id lost_at_once lost_after_rerouting demands despite_backups "
    "name lost_unavoidably unavoidable hour failed_over overloaded"
)
_LONGEST_CELL = 30_000


def failure_table(scenario: Scenario, found: list[Failure]) -> Table:
    rows = [
        [
            *(f.kind, f.id, f.lost_at_once, f.lost_after_rerouting, len(f.demands)),
            " ".join(f.despite_backups)[:_LONGEST_CELL],
            *(f.name, f.lost_unavoidably),
            "; ".join(label(scenario, "demand", d) for d in f.unavoidable)[:_LONGEST_CELL],
            *(f.hour, f.failed_over, "; ".join(f.overloaded)[:_LONGEST_CELL]),
        ]
        for f in found
    ]
    return [_COLUMNS.split(), *rows]


def show_failures(scenario: Scenario, found: list[Failure], most: int) -> None:
    harmful = [failure for failure in found if failure.demands]
    certain = sum(failure.demands == failure.unavoidable for failure in harmful)
    (peak,) = peaks(scenario, [summed({d.profile: d.network} for d in scenario.demands)])
    has_hours = any(failure.hour is not None for failure in found)
    say(
        f"Of {counted(len(found), 'single failure')}, {len(harmful):,} lose traffic at once and "
        f"{sum(f.lost_after_rerouting > 0 for f in found):,} still do after rerouting. "
        + f"No plan could do better against {certain:,} of them. " * bool(certain)
        + f"All traffic is {amount(peak.load)}{' in the busiest hour' * has_hours}; "
        + "a failed node's own counts as lost."
        + " Each failure strikes in the hour in which what fails carries the most." * has_hours
    )
    if switches := [failure.failed_over for failure in found if failure.failed_over]:
        say(
            f"In {counted(len(switches), 'failure')}, standbys take over traffic: "
            f"up to {amount(max(switches))}."
        )
    rows = [
        (
            *(f.kind, f.name, *[f.hour] * has_hours, len(f.demands)),
            *map(amount, (f.lost_at_once, f.lost_after_rerouting, f.lost_unavoidably)),
        )
        for f in harmful[:most]
    ]
    if rows:
        say()
        headers = "Fails", "Name", *["Hour"] * has_hours, "Demands"
        losses = "Lost at once", "After rerouting", "Unavoidable"
        console().print(table((*headers, *losses), rows, left=2 + has_hours))
    if max(len(harmful), _show_shared(scenario, found, most), _show_overloads(found, most)) > most:
        say(f"\nThe first {most} are shown. --top N shows more, and -o failures.csv saves all.")


def _show_overloads(found: list[Failure], most: int) -> int:
    """Gives the number of failures."""
    rows = [(f.kind, f.name, few(f.overloaded, 3)) for f in found if f.overloaded]
    if rows:
        say(
            f"\nThe standbys lack room after {counted(len(rows), 'failure')} that no protection "
            "covers. Setting the demands' protection to link or node sizes the plan for them:"
        )
        console().print(table(("Fails", "Name", "Overloaded"), rows[:most], left=3))
    return len(rows)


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
