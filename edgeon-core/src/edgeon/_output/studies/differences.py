"""What changes from one plan to another, as tables."""

from collections import Counter
from collections.abc import Iterator, Sequence

from edgeon._analysis.diff import Change, Difference
from edgeon._model.names import label
from edgeon._model.rows import Link, Site
from edgeon._model.scenario import Scenario
from edgeon._model.wording import amount, counted, few, share, signed
from edgeon._output.scenario_tables import Table
from edgeon._output.terminal import console, safe, say, table

_TITLES = {
    "spending": "Spending",
    "investment": "  to build",
    "move_costs": "  to move demands",
    "penalties": "Penalties",
    "sites": "Sites",
    "coverage": "Traffic served",
    "mean_delay_ms": "Mean delay, ms",
    "worst_delay_ms": "Worst delay, ms",
    "fullest_usage": "Mean usage",
}


def difference_tables(scenario: Scenario | None, found: Difference) -> dict[str, Table]:
    changes = [
        [
            *(kind, c.change, c.name, *sides_of(scenario, kind, c), c.copies),
            *(c.id, "; ".join(c.before), "; ".join(c.after)),
        ]
        for kind, changes in _by_kind(found)
        for c in changes
    ]
    figures = [
        [name, old, new, None if old is None or new is None else new - old]
        for name, (old, new) in found.figures.items()
    ]
    head = "kind", "change", "name", "before", "after", "copies", "id", "ids_before", "ids_after"
    tables: dict[str, Table] = {
        "changes": [list(head), *changes],
        "figures": [["figure", "before", "after", "change"], *figures],
    }
    if moves := [[m.before, m.after, len(m.demands), m.copies] for m in found.moves]:
        tables["moves"] = [["before", "after", "demands", "copies"], *moves]
    return tables


def changes_in_words(found: Difference) -> str:
    counts = Counter((kind, c.change) for kind, changes in _by_kind(found) for c in changes)
    parts = [f"{counted(count, kind)} {change}" for (kind, change), count in counts.items()]
    return ", ".join(parts) or "The same sites and links, and no demand moved"


def show_difference(scenario: Scenario | None, found: Difference, most: int) -> None:
    say(changes_in_words(found), "bold")
    currency = scenario.settings.currency if scenario else None
    console().print(table(("", "Before", "After", "Change"), figure_rows(found, currency)))
    for kind, changes in _by_kind(found):
        rows = [(c.name, c.change, *sides_of(scenario, kind, c)) for c in changes[:most]]
        title = kind.capitalize() + f" ({most} of {len(changes):,})" * (len(changes) > most)
        if rows:
            console().print()
            console().print(table((title, "Change", "Before", "After"), rows, left=4))
    if found.moves:
        title = "Moves from" + f" ({most} of {len(found.moves):,})" * (len(found.moves) > most)
        moves = [(m.before, m.after, len(m.demands), amount(m.copies)) for m in found.moves[:most]]
        console().print()
        console().print(table((title, "To", "Demands", "Copies"), moves, left=2))
    for line in ("", *found.notes) if found.notes else ():
        say(safe(line))
    if max(len(found.moves), *(len(changes) for _, changes in _by_kind(found))) > most:
        say("\n--top N shows more, and -o changes.csv saves all.")


def _by_kind(found: Difference) -> list[tuple[str, Sequence[Change]]]:
    kinds = "site", "link", "demand", "standby"
    return [(kind, getattr(found, f"{kind}s")) for kind in kinds]


def figure_rows(found: Difference, currency: str | None) -> Iterator[tuple[str, ...]]:
    for name, title in _TITLES.items():
        old, new = found.figures[name]
        if old is None or new is None or (name in ("penalties", "move_costs") and not (old or new)):
            continue
        if name in ("coverage", "fullest_usage"):
            shown = share if name == "coverage" else "{:.1%}".format
            points = round(100 * (new - old), 1)
            yield title, shown(old), shown(new), f"{points:+} points" if points else ""
        else:
            unit = f", {currency}" * bool(currency and name in ("spending", "penalties"))
            change = round(new - old, 3 if name.endswith("_ms") else 9)
            yield title + unit, amount(old), amount(new), signed(change) if change else ""


def sides_of(scenario: Scenario | None, kind: str, change: Change) -> Iterator[str]:
    """The size of a site or link; the sites of a demand or of its standbys."""
    for ids in change.before, change.after:
        yield few(_described(scenario, kind, id_) for id_ in ids)


def _described(scenario: Scenario | None, kind: str, id_: str) -> str:
    if scenario is None:
        return id_
    if kind == "site" and (site := scenario.site.get(id_)):
        return f"{short_size(site)} compute, {amount(site.network_capacity)} network"
    if kind == "link" and (link := scenario.link.get(id_)):
        return short_size(link)
    return label(scenario, "site", id_) if kind in ("demand", "standby") else id_


def short_size(row: Site | Link) -> str:
    if isinstance(row, Site):
        return amount(row.compute_capacity)
    return "unlimited" if row.bandwidth is None else f"{amount(row.bandwidth)} Mbit/s"
