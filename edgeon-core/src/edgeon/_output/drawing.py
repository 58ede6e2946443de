"""matplotlib, set up so that users' text stays text and the same input gives the same file."""

import logging
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from edgeon._model.errors import InputWarning

EXTENSIONS = ".png", ".svg", ".pdf"

_FALLBACK_FONTS = (
    *("Noto Sans CJK SC", "Noto Sans CJK JP", "Noto Sans Thai", "Noto Sans Devanagari"),
    *("Noto Sans Ethiopic", "Microsoft YaHei", "Malgun Gothic", "Arial Unicode MS"),
)
_STYLE: Any = {
    "text.parse_math": False,
    "text.usetex": False,
    "svg.hashsalt": "edgeon",
    "svg.fonttype": "none",
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
}


@contextmanager
def figure_saved_as(path: Path, width: float, height: float) -> Iterator[Any]:
    logging.getLogger("matplotlib.font_manager").setLevel(logging.ERROR)
    import matplotlib
    from matplotlib.figure import Figure
    from matplotlib.font_manager import fontManager

    installed = {font.name for font in fontManager.ttflist}
    fonts = ["DejaVu Sans", *(name for name in _FALLBACK_FONTS if name in installed)]
    style = _STYLE | {"font.family": [*fonts, "sans-serif"]}
    with matplotlib.rc_context(style), warnings.catch_warnings(record=True) as caught:
        warnings.filterwarnings("always", "Glyph")
        warnings.filterwarnings("ignore", "Matplotlib currently does not support")
        yield (figure := Figure((width, height), layout="constrained"))
        undated = {".svg": {"Date": None}, ".pdf": {"CreationDate": None}}.get(path.suffix.lower())
        figure.savefig(path, dpi=150, metadata=undated)
    lacking = {}
    for warning in caught:
        if found := re.match(r"Glyph (\d+)", str(warning.message)):
            lacking[chr(int(found[1]))] = True
        else:
            warnings.warn(warning.message, stacklevel=1)
    # An SVG file holds text, which its viewer sets in fonts of its own.
    if lacking and path.suffix.lower() != ".svg":
        warnings.warn(
            f"The picture's fonts lack the letters {' '.join([*lacking][:12])}"
            f"{' …' * (len(lacking) > 12)}, so it shows boxes for them. Save it as .svg, or "
            "install the Noto fonts.",
            InputWarning,
            stacklevel=1,
        )
