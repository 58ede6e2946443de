"""Columns and cells that name what fails together."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from edgeon._input.vocabulary.cells import NOTHING, CellError, cell_text, json_in
from edgeon._input.vocabulary.spelling import by_word, squeezed, words_in
from edgeon._input.vocabulary.states import flag_of

ANY_KIND = "risk"
_KINDS = by_word(
    {
        ANY_KIND: "risk riskgroup sharedrisk risque risiko risiken riesgo risco 风险 风险组",
        "srlg": "srlg srg sharedrisklinkgroup sharedriskgroup",
        "duct": "duct conduit trench sharedduct fourreau fourreaux leerrohr ducto duto 管道",
        "flood zone": "floodzone floodplain floodarea floodrisk zoneinondable hochwasserzone "
        "zonainundable",
        "substation": "substation powerfeed powersubstation umspannwerk subestación subestação",
        "zone": "riskzone hazard hazardzone failuredomain faultdomain failuregroup",
    }
)
_LABELS = {"id", "ids", "name", "names", "no", "nr", "ref", "code", "number", "list"}
_GRADES = by_word(
    {
        "grade": "high medium med low moderate severe critical minor major veryhigh verylow "
        "unknown partial partly élevé élevée moyen moyenne faible fort hoch mittel niedrig gering "
        "alto alta medio media bajo baja baixo baixa 高 中 低 red amber green "
        "own owned leased rented shared buried aerial underground overhead pvc hdpe"
    }
)
_SEPARATORS = re.compile(r"[,;|\n\r、，；]|\s[/+&]\s|\sand\s")


def kind_of_risk(header: str) -> str | None:
    """`SRLG 2`, `Duct ID` and `Flood zones` name one. `Duct length` does not."""
    name = "".join(word for word in words_in(header) if word not in _LABELS)
    return _KINDS.get(name) or _KINDS.get(name.removesuffix("s"))


def are_grades(header: str, cells: Sequence[Any]) -> bool:
    """Whether the column says how great a risk is, or whether there is one, and not which."""
    texts = [str(cell).strip() for cell in cells]
    if set(texts) <= {"0", "1"} or set(texts) <= {"H", "M", "L"}:
        return kind_of_risk(header) != "srlg"
    if squeezed(header) == ANY_KIND and all(re.fullmatch(r"[\d.,]+ ?%?", t) for t in texts):
        return True
    graded = [text for text in texts if not text.isdigit() and _is_grade(text)]
    return 2 * len(graded) > len(texts) and any(flag_of(text) is not False for text in graded)


def _is_grade(text: str) -> bool:
    return flag_of(text) is not None or squeezed(text).removesuffix("risk") in _GRADES


def risks_in(cell: Any, meanings: Mapping[str, str]) -> list[Any]:
    """`meanings` turn words such as yes or high into names, and may have a `prefix` for all."""
    if not meanings:
        return _names_in(cell)
    if "yes" in meanings and (flag := flag_of(cell)) is not None:
        return [meanings["yes"]] * flag
    names = (meanings.get(squeezed(str(name)), str(name)) for name in _names_in(cell))
    prefix = "" if meanings.get("prefix", "") in NOTHING else meanings["prefix"]
    return [f"{prefix} {name}".strip() for name in names if name.lower() not in NOTHING]


def _names_in(cell: Any) -> list[Any]:
    if isinstance(cell, list | tuple):
        return [cell_text(name) if type(name) in (int, float) else name for name in cell]
    if isinstance(cell, dict) or cell is True:
        raise CellError(f"must be a list of names, not {cell!r:.60}")
    text = str(cell_text(cell) if cell != "" else "")
    if text.startswith('["') or text == "[]":
        return list(json_in(text, "list"))
    if text.lower() in NOTHING or (flag_of(text) is False and len(text) > 1):
        return []
    if text[0] + text[-1] in ("[]", "{}"):
        text = re.sub(r"['\"]", "", text[1:-1])
    parts = (" ".join(part.split()) for part in _SEPARATORS.split(text))
    return [name for part in parts if part.lower() not in NOTHING for name in _codes(part)]


def _codes(text: str) -> list[str]:
    """`D1 D2` and `D1/D2` are two. `Duct 12` and `D/12/3` are one."""
    if all(re.search(r"\d", word) for word in text.split()) and " " in text:
        return text.split()
    parts = re.split(r"[/+]", text)
    are_codes = all(re.match(r"[^\W\d].*\d", part) for part in parts)
    are_alike = len({part[:3] for part in parts}) == 1 and min(map(len, parts)) > 3
    return parts if are_codes or (are_alike and text[0].isalpha()) else [text]
