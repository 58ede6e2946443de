"""JSON and XML, without the ways in which they lose data or exhaust a machine."""

import json
from collections import Counter
from collections.abc import Iterator, Sequence, Set
from contextlib import suppress
from functools import partial
from typing import Any
from xml.etree.ElementTree import Element, ParseError, iterparse

from edgeon._input.files import limits
from edgeon._input.files.counting import vet_json, vet_xml
from edgeon._input.files.decoding import read_text
from edgeon._input.files.limits import File
from edgeon._input.files.profiles import cut_out_profiles
from edgeon._input.reading import Reading
from edgeon._model.errors import InputError


def read_json(path: File, reading: Reading) -> Any:
    def pairs(items: list[tuple[str, Any]]) -> dict[str, Any]:
        found = dict(items)
        if len(found) < len(items):
            key = Counter(key for key, _ in items).most_common(1)[0][0]
            row = f" of {found['id']!r}" if "id" in found else ""
            raise InputError(f"{path}: the key {key!r}{row} is given twice; one would be lost.")
        return found

    text = read_text(path, reading, partial(vet_json, source=path))
    if "edgeon-scenario" in text[:200] and (cut := cut_out_profiles(text, mark := "\0")):
        with suppress(ValueError, AttributeError):
            if (document := json.loads(cut[0], object_pairs_hook=pairs)).get("profiles") == mark:
                return document | {"profiles": cut[1]}
    try:
        return json.loads(text, object_pairs_hook=pairs)
    except InputError:
        raise
    except json.JSONDecodeError as error:
        near = " ".join(text[max(0, error.pos - 30) : error.pos + 30].split())
        raise InputError(
            f"{path} is not valid JSON: {error}, near {near!r}. JSON has no comments or fences, "
            "and no comma before a closing bracket."
        ) from None
    except ValueError as error:
        raise InputError(f"{path} is not valid JSON: {error}.") from None


def refuse_deep(document: Any, source: object) -> None:
    level = [document] if isinstance(document, dict | list) else []
    for _ in range(limits.NESTING):
        level = [
            item
            for holder in level
            for item in (holder.values() if type(holder) is dict else holder)
            if type(item) is dict or type(item) is list
        ]
    if level:
        raise limits.too_large(source, "levels of nesting", limits.NESTING)


def xml_elements(
    path: File, reading: Reading, tags: Set[str], rows: Sequence[str]
) -> Iterator[tuple[str, Element]]:
    """("start" or "end", element) pairs for these tags. All tags lose their namespaces.

    The limit on rows holds for each of the tags in `rows`.
    """
    import io

    from defusedxml import DefusedXmlException, ElementTree

    text, depth = read_text(path, reading, partial(vet_xml, source=path, tags=rows)).lstrip(), 0
    # Only a document type can declare entities, and the guarded parser is far slower.
    parse = ElementTree.iterparse if "<!DOCTYPE" in text else iterparse
    try:
        for event, element in parse(io.StringIO(text), events=("start", "end")):
            if event == "end":
                depth -= 1
            elif (depth := depth + 1) > limits.NESTING:
                raise limits.too_large(path, "levels of nesting", limits.NESTING)
            else:
                element.tag = element.tag.rpartition("}")[2]
            if element.tag in tags:
                yield event, element
    except DefusedXmlException:
        raise InputError(f"{path} declares XML entities, which EdgeON refuses.") from None
    except (ParseError, UnicodeError) as error:
        raise InputError(f"{path} is not valid XML: {error}.") from None
