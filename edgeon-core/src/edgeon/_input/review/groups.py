"""Unused columns that look like a status in any language: a few words, one of them rare."""

from collections import Counter

from edgeon._input.interpretation.contents import content_of, sample
from edgeon._input.interpretation.table import Table
from edgeon._input.reading import Reading, flag
from edgeon._input.vocabulary.cells import NOTHING
from edgeon._input.vocabulary.spelling import folded, mentions
from edgeon._input.vocabulary.states import state_of, tells_of_retirement
from edgeon._input.vocabulary.synonyms import GROUPINGS, IDENTIFIERS, SHEET_NAMES

_MOST_WORDS = 6
_LONGEST = 30
_OF_SITES = {"compute_capacity", "network_capacity", "fixed_cost", "size"}


def warn_of_groups(table: Table, unused: list[str], reading: Reading) -> None:
    if table.sheet.is_own or table.fields & {"in_service", "status"} or not _has_status(table):
        return
    for header in (header for header in unused if _may_be_status(table, header)):
        counts = _counts(table, header)
        words = [word for word, _ in counts.most_common() if word]
        if not words or len(words) > _MOST_WORDS or max(counts.values()) < 2:
            continue
        if all(any(map(str.isdigit, word)) for word in words):
            continue  # Codes, or numbered stages of building.
        rare = next((word for word in reversed(words) if state_of(word) != "existing"), "")
        is_rare = rare and 3 * counts[rare] <= counts.total()
        if is_rare and 3 * len(counts) <= 2 * counts.total() and all(map(_is_word, words)):
            listed = ", ".join(
                f"{n:,} {repr(w) if w else 'empty'}" for w, n in counts.most_common()
            )
            reading.warn(
                f"{table.sheet.source}: {header!r} is unused and may be a status ({listed}), yet "
                f"all these {table.role} are kept. If {rare!r} means out of service, use "
                f"{flag('where', f'{table.label}:{header}!={rare}')}, with commas between several "
                f"words. {flag('unused', f'{table.label}:{header}')} confirms that it is no status."
            )


def _has_status(table: Table) -> bool:
    """A sheet of sites with positions is read as nodes."""
    if table.role == "nodes":
        return bool(table.fields & _OF_SITES) or mentions(table.name, SHEET_NAMES["sites"])
    return table.role in ("links", "sites")


def _may_be_status(table: Table, header: str) -> bool:
    if not mentions(header, "status state phase stage") and mentions(
        header, f"{GROUPINGS} {IDENTIFIERS}"
    ):
        return False
    cells = sample(table, header)
    if (content := content_of(cells)) == "states" and table.role == "links":
        # Known words have a warning of their own, unless they all mean in service.
        return all(state_of(cell) in ("existing", None) for cell in cells)
    return content == "text" and all(type(cell) is str for cell in cells)


def _counts(table: Table, header: str) -> Counter[str]:
    """Spellings that `--where` takes as one are counted as the first of them."""
    first: dict[str, str] = {}
    counts = Counter[str]()
    cells, codes = table.coded(header)
    for code, count in Counter(codes[table.positions()].tolist()).items():
        text = str(cells[code] or "")
        word = "" if text.strip().lower() in NOTHING else text.strip()
        counts[first.setdefault(folded(word), word)] += count
    return counts


def _is_word(text: str) -> bool:
    """A remark that tells of retirement has its own warning."""
    return len(text) <= _LONGEST and any(map(str.isalpha, text)) and not tells_of_retirement(text)
