"""Where matplotlib draws: with our own settings, and with fonts that have the names' letters."""

import io
import unicodedata
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

import matplotlib
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ft2font import FT2Font

from jsppm.model.errors import warn

_FONT = "DejaVu Sans"  # which matplotlib brings along
_EAST_ASIAN = "CJK", "HIRAGANA", "KATAKANA", "HANGUL", "IDEOGRAPHIC", "FULLWIDTH"


@contextmanager
def canvas(
    size: tuple[float, float], image: io.BytesIO, suffix: str, names: Iterable[str] = ()
) -> Iterator[Axes]:
    """Axes that ignore any matplotlibrc and take $ as text, saved to `image` at the end."""
    with matplotlib.rc_context(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        matplotlib.rcdefaults()
        fonts, missing = _fonts_for({letter for name in names for letter in name})
        style: Any = {"font.family": [*fonts, "sans-serif"], "font.size": 9, "svg.fonttype": "none"}
        matplotlib.rcParams.update(style | {"text.parse_math": False, "hatch.linewidth": 0.8})
        figure = Figure(size, layout="constrained")
        axes = figure.add_subplot()
        axes.spines[["top", "right"]].set_visible(False)
        yield axes
        figure.savefig(image, format=suffix[1:], dpi=160)
    if missing:
        shown = "shows boxes" if suffix == ".png" else "needs such a font wherever it is shown"
        warn(
            f"No installed font has the letters {''.join(sorted(missing)[:6])}, so the {suffix} "
            f"picture {shown}. Install the font {_font_with(min(missing))}."
        )


def _fonts_for(letters: set[str]) -> tuple[list[str], set[str]]:
    """The families to use, and the letters that none has.

    The system is asked, since matplotlib's own list lacks fonts installed after its first run.
    """
    families, missing = [_FONT], _lacking(FT2Font(font_manager.findfont(_FONT)), letters)
    paths = font_manager.findSystemFonts() if missing else []
    for path in sorted(paths, key=lambda path: ("Regular" not in path, "Sans" not in path, path)):
        with suppress(OSError, RuntimeError, NotImplementedError):  # not a font that it can draw
            font = FT2Font(path)
            is_fallback = "lastresort" in font.family_name.lower().replace(" ", "")
            if not is_fallback and (left := _lacking(font, missing)) != missing:
                font_manager.fontManager.addfont(path)
                families, missing = [*families, font.family_name], left
        if not missing:
            break
    return families, missing


def _lacking(font: FT2Font, letters: set[str]) -> set[str]:
    return {c for c in letters if c.isprintable() and not font.get_char_index(ord(c))}


def _font_with(letter: str) -> str:
    script = unicodedata.name(letter, "?").split()[0]
    if script.startswith(_EAST_ASIAN):
        return "Noto Sans CJK (on Debian and Ubuntu, the package fonts-noto-cjk)"
    return (
        f"Noto Sans {script.capitalize()}"
        if letter.isalpha()
        else "Noto Sans Symbols or Noto Emoji"
    )
