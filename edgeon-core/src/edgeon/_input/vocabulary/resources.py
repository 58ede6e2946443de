"""Further resources: their names in headers, and their amounts in cells."""

import re
import unicodedata
from fractions import Fraction
from typing import Any

from edgeon._input.vocabulary.cells import NOTHING, CellError, json_in
from edgeon._input.vocabulary.figures import QUANTITY, TO_ASCII, quantity
from edgeon._input.vocabulary.spelling import by_word, folded, mentions, words_in
from edgeon._input.vocabulary.states import flag_of

RESOURCE = "resources."
OFFERED = "site_resources."
"""On a node's row, where `resources` are its demand's."""

_KNOWN = by_word(
    {
        "gpu": "gpu gpucard graphicscard 显卡",
        "storage": "storage stockage speicher almacenamiento armazenamento 存储",
        "memory": "memory mémoire arbeitsspeicher memoria 内存",
    }
    | {name: name for name in ["vgpu", "tpu", "npu", "fpga", "ram", "vram", "disk", "ssd"]}
)
_OFFERS = "capacity available installed offered capacité kapazität capacidad capacidade"
_NEEDS = "demand need needed required requirement req besoin bedarf demanda"
_FILLERS = set(words_in(f"{_OFFERS} {_NEEDS} number no nb num of de count qty total anzahl nombre"))
_PREFIXED = re.compile(r"resources?\s*[.:/]\s*(.+)", re.IGNORECASE | re.DOTALL)
# By unit, what it measures and its size.
_UNITS = {
    f"{prefix}{unit}": (what, Fraction(base) ** power)
    for what, base, units in [("data", 1000, "b o"), ("data", 1024, "ib"), ("power", 1000, "w")]
    for unit in units.split()
    for power, prefix in enumerate(["", *"kmgtp"])
    if prefix or what == "power"
}
_MODEL = re.compile(r"(?<=\d)\s*[x×]\s*[A-Za-z][^+,;]*$")
_UNIT_AT_END = re.compile(r"(.*?)\s*[(\[]([^()\[\]]*)[)\]]|(.+?)(?:\s+in)?[\s_]+(\w{2,3})")


def is_resource(field: str) -> bool:
    return field.startswith((RESOURCE, OFFERED)) and not field.endswith(".")


def resource_name(text: str) -> str:
    """The same whatever the case or the plural."""
    name = folded(text)
    one = name[:-1] if re.search(r"(?:[^sui]|pu)s$", name) and len(name) > 3 else name
    return _KNOWN.get("".join(words_in(one)), one) if not re.search(r"\d", one) else one


def name_and_unit(header: str) -> tuple[str, str]:
    """Of any header, as if it were a resource's."""
    name, unit = unicodedata.normalize("NFKC", header), ""
    if (found := _UNIT_AT_END.fullmatch(name)) and (found[1] or (found[4] and size_of(found[4]))):
        name, unit = found[1] or found[3], found[2] or found[4] or ""
    if prefixed := _PREFIXED.fullmatch(name):
        return resource_name(prefixed[1]), unit
    words = re.findall(r"[^\W_]+", name)
    own = (word for word in words if not _FILLERS.issuperset(words_in(word) or [""]))
    return resource_name(" ".join(own)), unit


def resource_in(header: str, table: str) -> tuple[str, str] | None:
    """The field and the unit, if the header plainly names a resource."""
    name, unit = name_and_unit(header)
    is_known = name in _KNOWN.values() and (not unit or size_of(unit) or _is_count(unit))
    if not is_known and not _PREFIXED.match(header):
        return None
    is_offer = mentions(header, _OFFERS) and not mentions(header, _NEEDS)
    field = (OFFERED if table == "nodes" and is_offer else RESOURCE) + name
    return field, unit if size_of(unit) else ""


def _is_count(unit: str) -> bool:
    return _FILLERS.issuperset(words_in(unit)) or mentions(unit, "unit card pc piece")


def size_of(unit: str) -> tuple[str, Fraction] | None:
    return _UNITS.get(unit.strip().lower())


def unit_of_amount(cell: Any) -> str:
    found = QUANTITY.fullmatch(cell.strip()) if type(cell) is str else None
    return found[4] if found and size_of(found[4]) else ""


def amount(cell: Any, name: str, unit: str, decimal: str | None) -> Any:
    """`unit` is the column's, then perhaps ` as ` and the one that all its tables are read in."""
    own, _, common = unit.partition(" as ")
    if type(cell) is str:
        text = cell.strip().removeprefix("'").translate(TO_ASCII)
        if text.lower() in NOTHING or (flag_of(text) is False and not text[0].isdigit()):
            return None
        found = QUANTITY.fullmatch(text := _MODEL.sub("", text))
        if found and (size_of(found[4]) or resource_name(found[4]) == name):
            text = text.removesuffix(found[4]).strip()
            own, common = found[4] if size_of(found[4]) else own, common or own
        cell = quantity(text, "", "", decimal)
    given, wanted = size_of(own), size_of(common)
    if given and wanted and type(cell) in (int, float) and abs(cell) < 1e100:
        if given[0] != wanted[0]:
            raise CellError(f"is in {own}, and elsewhere in {common}")
        return float(Fraction(str(cell)) * given[1] / wanted[1])
    return cell


def amounts_in(cell: Any, decimal: str | None) -> Any:
    """An object, or text such as `gpu=2; storage: 40`."""
    if type(cell) is not str:
        return cell
    if cell.lstrip().startswith("{"):
        return json_in(cell, "object")
    if cell.strip().lower() in NOTHING:
        return None
    pairs = [re.split(r"[=:]", part) for part in re.split(r"[;|\n]|,(?!\d)", cell) if part.strip()]
    if any(len(pair) != 2 or unit_of_amount(pair[1]) for pair in pairs):
        raise CellError(f"must be names and plain figures, as in gpu=2; ram=8, not {cell!r:.60}")
    return {resource_name(name): amount(text, "", "", decimal) for name, text in pairs}
