"""Holding a text to the limits in one quick pass, as parsing it would take minutes."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from edgeon._input.files import limits

_NOT_STRUCTURE = bytes(set(range(256)) - set(b'"[]{}'))
# The tables of the Open Fibre Data Standard lie deepest.
_TABLE_DEPTH = 4
_CLOSINGS = {"<!--": "-->", "<![CDATA[": "]]>", "<?": "?>"}
_OPENING = re.compile(r"<(?:!--|!\[CDATA\[|\?)")
# By the character after a <, how the depth changes.
_STEPS = np.array([{"/": -1, "!": 0, "?": 0}.get(chr(code), 1) for code in range(256)], np.int8)


def vet_table(blocks: Iterable[str], source: object, delimiter: str, most: int) -> None:
    """A separator between quotation marks counts too."""
    rows = cells = 0
    for block in blocks:
        lines = block.count("\n") or block.count("\r")
        rows, cells = rows + lines, cells + lines + block.count(delimiter)
        if rows > most + 1:  # The header is no row.
            raise limits.too_large(source, "rows", most)
        if cells > limits.CELLS:
            raise limits.too_large(source, "cells", limits.CELLS)


def vet_marks(blocks: Iterable[str], source: object, marks: Mapping[str, str]) -> None:
    """`marks` has, by the rows' name, the pattern that each row matches once."""
    counts: Counter[str] = Counter()
    for block in blocks:
        for noun, pattern in marks.items():
            counts[noun] += len(re.findall(pattern, block))
            if counts[noun] > limits.ROWS:
                raise limits.too_large(source, noun, limits.ROWS)


def vet_xml(blocks: Iterator[str], source: object, tags: Iterable[str]) -> None:
    """Counts the start tags of rows, with any prefix that the file's head declares."""
    head = next(blocks, "")
    declared = dict.fromkeys(re.findall(r"xmlns:([\w-]+)=", head))
    prefixes, marks = ["", *(f"{prefix}:" for prefix in declared)][:20], {}
    for tag in tags:
        # A pattern that begins with a fixed word is many times faster.
        opened = "|".join(f"(?<=<{prefix}{tag})" for prefix in prefixes)
        marks[f"{tag.lower()}s"] = rf"{tag}(?:{opened})[\s/>]"
    vet_marks(_shallow(_markup(chain([head], blocks)), source), source, marks)


def _markup(blocks: Iterable[str]) -> Iterator[str]:
    """Without comments, CDATA and instructions, and parted between tags."""
    rest = ""
    for block in blocks:
        text, rest = rest + block, ""
        kept, start, may_have_any = [], 0, "!" in text or "?" in text
        while may_have_any and not rest and (opening := _OPENING.search(text, start)):
            kept.append(text[start : opening.start()])
            if (end := text.find(closing := _CLOSINGS[opening[0]], opening.end())) >= 0:
                start = end + len(closing)
            else:
                start, rest = len(text), opening[0] + text[opening.end() :][-2:]
        text = "".join(kept) + text[start:]
        if not rest and (last := text.rfind("<", -200)) >= 0:
            text, rest = text[:last], text[last:]
        yield text
    yield rest


def _shallow(blocks: Iterable[str], source: object) -> Iterator[str]:
    """Passes XML on while it is within the limit on nesting."""
    depth = 0
    for block in blocks:
        codes = np.frombuffer(block.encode("latin-1", "replace") + b" ", np.uint8)
        tags = np.flatnonzero(codes == ord("<"))
        steps = _STEPS[codes[tags + 1]]
        if "/>" in block:
            ends = np.flatnonzero(codes == ord(">"))
            ends = ends[codes[ends - 1] == ord("/")]
            steps = np.insert(steps, np.searchsorted(tags, ends), -1)
        if depth + np.cumsum(steps).max(initial=0) > limits.NESTING:
            raise limits.too_large(source, "levels of nesting", limits.NESTING)
        depth += int(steps.sum())
        yield block


def vet_json(blocks: Iterable[str], source: object) -> None:
    depth, listed = 0, [0] * (_TABLE_DEPTH + 1)
    for brackets in _brackets(blocks):
        opens = (brackets == ord("[")) | (brackets == ord("{"))
        depths = depth + np.cumsum(2 * opens.view(np.int8) - 1, dtype=np.int32)
        if depths.max() > limits.NESTING:
            raise limits.too_large(source, "levels of nesting", limits.NESTING)
        depth, levels = int(depths[-1]), depths[opens]
        for level in range(1, _TABLE_DEPTH + 1):
            # Each list or object at this level starts a new count of those in it.
            near = levels[(levels == level) | (levels == level + 1)]
            starts = np.flatnonzero(near == level)
            counts = np.diff(starts, prepend=-1 - listed[level], append=len(near)) - 1
            if counts.max() > limits.ROWS:
                raise limits.too_large(source, "rows or features", limits.ROWS)
            listed[level] = int(counts[-1])


def _brackets(blocks: Iterable[str]) -> Iterator[NDArray[np.uint8]]:
    """Those outside strings, from each block that has any."""
    is_quoted, escape = False, b""
    for block in blocks:
        data = escape + block.encode("latin-1", "replace")
        data, escape = _unescaped(data) if b"\\" in data else (data, b"")
        if signs := data.translate(None, _NOT_STRUCTURE):
            codes = np.frombuffer(signs, np.uint8)
            quotes = codes == ord('"')
            within = np.logical_xor.accumulate(quotes) ^ is_quoted
            is_quoted = bool(within[-1])
            if len(found := codes[~(within | quotes)]):
                yield found


def _unescaped(data: bytes) -> tuple[bytes, bytes]:
    """With each escaped character blanked; and the backslash at its end that escapes the next."""
    codes = np.frombuffer(data + b"?", np.uint8).copy()
    at = np.flatnonzero(codes == ord("\\"))
    # In a run of backslashes, every second one is itself escaped.
    run_starts = np.maximum.accumulate(np.where(np.diff(at, prepend=-2) > 1, at, 0))
    codes[at[(at - run_starts) % 2 == 0] + 1] = 0
    return codes[:-1].tobytes(), b"" if codes[-1] else b"\\"
