"""Make each demand's home a node, its profile one of the input's, and its backup what it says."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from edgeon._input.reading import Reading, some
from edgeon._input.rows.records import Record, Records
from edgeon._input.rows.replacements import names_of
from edgeon._input.vocabulary.cells import NOTHING
from edgeon._input.vocabulary.spelling import folded, mentions
from edgeon._input.vocabulary.states import backup_mode_of

_Called = dict[str, set[str]]
"""By name, the nodes that it may mean."""


def resolve_sizing(found: Records, reading: Reading) -> None:
    given = reading.sets.get("demands", {})
    for field in (field for field in ("home", "profile") if field in given):
        for record in found["demands"]:
            record.values.setdefault(field, str(given[field]))
    _homes(found, reading)
    _profiles(found["demands"], reading)
    if reading.newest >= 3:
        _backups(
            [r for r in found["demands"] if r.table.newest >= 3 or "backups" in given], reading
        )


def _homes(found: Records, reading: Reading) -> None:
    """A planner names a node or a site, by its id or its name."""
    ids = {str(record.values.get("id")) for record in found["nodes"]}
    homed = [r for r in found["demands"] if type(r.values.get("home")) is str]
    if not (homed := [r for r in homed if not (r.sheet.is_own and r.values["home"] in ids)]):
        return
    nodes = [(r.values.get("id"), r.values.get("name"), r.values.get("id")) for r in found["nodes"]]
    sites = [(r.values.get("id"), names_of(r), r.values.get("node")) for r in found["sites"]]
    of_nodes = _called((id_, id_) for id_, _, _ in nodes), _called((n, id_) for _, n, id_ in nodes)
    of_sites = (
        _called((id_, node) for id_, _, node in sites),
        _called((name, node) for _, names, node in sites for name in names),
    )
    # Where numbers name both, the column as a whole tells which, or else its header.
    names = {folded(record.values["home"]) for record in homed}
    hits = [len(names & {*kind[0], *kind[1]}) for kind in (of_nodes, of_sites)]
    says_site = mentions(homed[0].table.header_of("home") or "", "site")
    is_of_sites = hits[1] + says_site > hits[0]
    kinds = (*of_sites, *of_nodes) if is_of_sites else (*of_nodes, *of_sites)
    unknown = []
    for record in homed:
        name = record.values.pop("home")
        own = next((kind[folded(name)] for kind in kinds if folded(name) in kind), set())
        if len(own := own & {name} or own) == 1:
            (record.values["home"],) = own
        elif own:
            places = some(sorted(map(repr, own)))
            reading.refuse(f"{record.where}: home {name!r} may be {places}. Give its id.")
        elif record.sheet.version or not record.table.header_of("home"):
            reading.refuse(f"{record.where}: home {name!r} is not a node or a site.")
        elif name.lower() not in (*NOTHING, "new"):
            unknown.append((record, name))
            if record.table.header_of("home") == "home":  # Under any other, it is a tag already.
                record.values["tags"] = {"home": name, **record.values.get("tags", {})}
    if unknown:
        reading.warn(
            f"{unknown[0][0].sheet.source}: {len(unknown):,} of its demands have no home, as these "
            f"are no nodes or sites: {some([*dict.fromkeys(repr(name) for _, name in unknown)])}."
        )


def _called(pairs: Iterable[tuple[object, object]]) -> _Called:
    found = defaultdict(set)
    for name, node in pairs:
        if name is not None:
            found[folded(name)].add(str(node))
    return dict(found)


def _profiles(demands: list[Record], reading: Reading) -> None:
    names = {name for series in reading.series for name in series.profiles}
    spelt: dict[str, str | None] = dict.fromkeys((*NOTHING, "flat", "constant"))
    spelt |= {folded(name): name for series in reading.series for name in series.profiles}

    def known(name: Any, record: Record) -> Any:
        if type(name) is not str or name in names:
            return name
        if record.sheet.is_verbatim or folded(name) not in spelt:
            others = some(sorted(map(repr, names))) or "none"
            reading.refuse(f"{record.where}: there is no profile {name!r}. The input has {others}.")
        return spelt.get(folded(name))

    for record in (record for record in demands if "profile" in record.values):
        values = record.values
        values["profile"] = known(values["profile"], record)
        if (outlook := values.get("outlook")) and (by_year := outlook.figures.get("profile")):
            by_year.update({year: known(name, record) for year, name in by_year.items()})


def _backups(demands: list[Record], reading: Reading) -> None:
    """`N+1` is one backup, which is shared. A mode alone asks for one backup."""
    given = reading.sets.get("demands", {})
    headers = {table: table.header_of("backups") for table in {r.table for r in demands}}
    shared = implied = 0
    for table, position, values in demands if any(headers.values()) or "backups" in given else ():
        header = headers[table] if "backups" in values else None
        cell = table.sheet.rows[position].get(header) if header else given.get("backups")
        is_open = "backup_mode" not in values and "backup_mode" not in given
        if is_open and type(cell) is str and backup_mode_of(cell) == "shared":
            values["backup_mode"], shared = "shared", shared + 1
    for table, _, values in demands:
        is_open = not headers[table] and "backups" not in given and not table.sheet.is_own
        if is_open and "backup_mode" in values:
            values["backups"], implied = 1, implied + 1
    reading.note(
        "N+1 is a shared backup, which takes capacity only when it is needed. "
        "--set demands.backup_mode=dedicated reserves it at all times.",
        shared,
    )
    reading.note("A demand with a backup mode and no count of backups has one.", implied)
