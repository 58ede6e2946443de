"""One spelling for each risk and each resource. Those in EdgeON's own files stay as they are."""

from collections.abc import Mapping
from typing import Any

import attrs

from edgeon._input.reading import Reading, some
from edgeon._input.rows.records import Records
from edgeon._input.vocabulary.resources import resource_name
from edgeon._input.vocabulary.spelling import folded, unpunctuated


def spell_risks_alike(found: Records, reading: Reading) -> None:
    """Two spellings of one duct would pass for two routes that are safe from each other."""
    holders = [r for records in found.values() for r in records if "risks" in r.values]
    typed = [r.values for r in holders if not r.sheet.is_verbatim]
    first: dict[str, str] = {}
    for record in sorted(holders, key=lambda r: not r.sheet.is_verbatim) if typed else ():
        for name in (name for name in record.values["risks"] if type(name) is str):
            first.setdefault(folded(name), name)
    for values in typed:
        values["risks"] = [first.get(folded(name), name) for name in values["risks"]]
    groups: dict[str, list[str]] = {}
    for name in first.values():
        groups.setdefault(unpunctuated(name), []).append(name)
    if alike := [" and ".join(map(repr, names)) for names in groups.values() if len(names) > 1]:
        reading.warn(
            f"Names that differ only in punctuation or spaces are separate risks: {some(alike)}. "
            "If they are one, spell them alike."
        )


def spell_resources_alike(found: Records, rows: dict[str, Any]) -> None:
    """On the rows, as `--set` gives resources too."""
    exact = {
        name
        for record in (*found["sites"], *found["demands"])
        if isinstance(own := record.values.get("resources"), Mapping) and record.sheet.is_verbatim
        for name in own
    }
    usual = {resource_name(name): name for name in sorted(exact)}
    for table in "sites", "demands":
        names = {name for row in rows[table] for name in row.resources} - exact
        spelt = {name: usual.get(resource_name(name), resource_name(name)) for name in names}
        if any(name != other for name, other in spelt.items()):
            rows[table] = [
                attrs.evolve(row, resources={spelt.get(n, n): a for n, a in row.resources.items()})
                for row in rows[table]
            ]
