"""Forms of a text in which its spellings compare equal."""

import re
import unicodedata
from functools import lru_cache


def _plain(text: str) -> str:
    return "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))


@lru_cache(maxsize=10_000)
def squeezed(text: str) -> str:
    """Without case, accents, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", (text if text.isascii() else _plain(text)).casefold())


def words_in(text: str) -> list[str]:
    """Squeezed, and parted at capitals too: `fromNode` has two."""
    parted = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", _plain(text))
    return re.findall(r"[^\W\d_]+", parted.casefold())


def mentions(text: str, words: str) -> bool:
    """Whether the text holds one of the words, or its plural. Chinese has no spaces to go by."""
    found = {form for word in words_in(text) for form in (word, word.removesuffix("s"))}
    wanted = [squeezed(word) for word in words.split()]
    return any(word in found if word.isascii() else word in squeezed(text) for word in wanted)


def folded(value: object) -> str:
    """A name without its case, its spacing, its letters' width and its accents' encoding."""
    if type(value) is float and value.is_integer():
        value = int(value)
    return " ".join(unicodedata.normalize("NFKC", str(value)).casefold().split())


def unpunctuated(name: str) -> str:
    """Without accents too. `1.1`, `11` and `-11` stay apart, as numbered ids rely on such marks."""
    text = folded(name) if name.isascii() else _plain(folded(name))
    if text.isalnum():
        return text
    spaced = "".join(" " if unicodedata.category(c)[0] == "P" else c for c in text)
    spaced = "".join(c for c in spaced if unicodedata.category(c) != "Cf")
    sign = "-" if re.match(r"-\d", text) else ""
    return sign + re.sub(r"(?<=\d) +(?=\d)", ".", spaced).replace(" ", "")


def by_word(meanings: dict[str, str]) -> dict[str, str]:
    """From each meaning's words to the meaning of each word."""
    return {squeezed(w): meaning for meaning, words in meanings.items() for w in words.split()}
