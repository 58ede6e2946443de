"""The names of the settings."""

from edgeon._input.vocabulary.headers import readings
from edgeon._input.vocabulary.spelling import by_word, squeezed
from edgeon._input.vocabulary.synonyms import SETTING_NAMES
from edgeon._input.vocabulary.units import factor
from edgeon._model.fields import described
from edgeon._model.settings import Settings, Weights

SETTINGS = described(Settings) | {f"weights.{n}": a for n, a in described(Weights).items()}
OF_A_RISK = "risk_availability."
"""A risk's name follows."""
_BY_SPELLING = by_word(SETTING_NAMES) | {squeezed(name): name for name in SETTINGS}


def setting_named(cell: object) -> tuple[str, str] | None:
    """The setting, and the unit that its name states."""
    if str(cell).startswith(OF_A_RISK):
        return OF_A_RISK[:-1], ""
    for name, unit, in_brackets in readings(str(cell)[:200]):
        setting = _BY_SPELLING.get(squeezed(name))
        if setting and (not unit or in_brackets or factor(SETTINGS[setting].unit, unit)):
            return setting, unit
    return None
