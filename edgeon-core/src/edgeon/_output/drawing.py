"""matplotlib, set up so that users' text stays text and the same input gives the same file."""

import io
import logging
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from edgeon._model.errors import InputWarning
from edgeon._output.xml_text import NOT_XML, spelled_out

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
        _spell_out_controls(figure)
        kind = path.name.rpartition(".")[2].lower()
        undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(kind)
        figure.savefig(drawn := io.BytesIO(), format=kind, dpi=150, metadata=undated)
    path.write_bytes(drawn.getbuffer())
    lacking = {}
    for warning in caught:
        if found := re.match(r"Glyph (\d+)", str(warning.message)):
            lacking[chr(int(found[1]))] = True
        else:
            warnings.warn(warning.message, stacklevel=1)
    # An SVG file holds text, which its viewer sets in fonts of its own.
    if lacking and kind != "svg":
        warnings.warn(
            f"The picture's fonts lack the letters {' '.join([*lacking][:12])}"
            f"{' …' * (len(lacking) > 12)}, so it shows boxes for them. Save it as .svg, or "
            "install the Noto fonts.",
            InputWarning,
            stacklevel=1,
        )


def _spell_out_controls(figure: Any) -> None:
    """They would break an SVG file, and a lone surrogate stops the fonts."""
    from matplotlib.text import Text

    for axis in (axis for axes in figure.axes for axis in (axes.xaxis, axes.yaxis)):
        # A tick's label is made anew as it is drawn.
        labels = [label.get_text() for label in axis.get_ticklabels()]
        if any(map(NOT_XML.search, labels)):
            axis.set_ticks(axis.get_ticklocs(), [spelled_out(label) for label in labels])
    for text in figure.findobj(Text):
        text.set_text(spelled_out(text.get_text()))
