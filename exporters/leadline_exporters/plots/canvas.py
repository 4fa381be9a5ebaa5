"""The look that the plots share."""

import unicodedata
from pathlib import Path

import noto_cjk_sans_jp_regular
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from leadline.evidence.sound import Sound
from leadline.music.units import Floats

INK = "#1f2328"
MUTED = "#646a73"
BLUE = "#4f719e"
ORANGE = "#e2530f"
STYLE = {
    "figure.dpi": 100,
    "font.size": 11,
    "text.parse_math": False,
    "axes.edgecolor": MUTED,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlelocation": "left",
    "axes.titleweight": "bold",
    "axes.titlesize": 12,
    "legend.frameon": False,
}
PITCH_CLASS_NAMES = ("C", "C♯", "D", "E♭", "E", "F", "F♯", "G", "A♭", "A", "B♭", "B")

_NARROWEST_INCHES, _WIDEST_INCHES = 12.0, 48.0
_INCHES_PER_SECOND = 0.2


def time_figure(span_seconds: tuple[float, float], *, rows: int = 1, height_inches: float = 4.5) -> Figure:
    """Axes over one time scale. A longer song gets a wider picture, so that its beats stay apart."""
    start, end = span_seconds
    width_inches = min(max((end - start) * _INCHES_PER_SECOND, _NARROWEST_INCHES), _WIDEST_INCHES)
    figure = Figure(figsize=(width_inches, height_inches), layout="constrained")
    figure.subplots(rows, sharex=True, sharey=True)
    figure.axes[-1].set(xlim=(start, max(end, start + 0.1)), xlabel="Time (s)")
    figure.axes[-1].xaxis.set_major_locator(MaxNLocator(round(width_inches), steps=[1, 2, 5, 10]))
    return figure


def plain_figure() -> Figure:
    figure = Figure(figsize=(_NARROWEST_INCHES, 4.5), layout="constrained")
    figure.subplots()
    return figure


def span_of(sound: Sound) -> tuple[float, float]:
    return sound.recording.start_seconds, sound.recording.start_seconds + sound.seconds


def add_title(figure: Figure, title: str) -> None:
    printable = "".join(letter if letter.isprintable() else " " for letter in title[:80]) or " "
    text = figure.suptitle(printable, x=0.005, horizontalalignment="left", color=MUTED)
    if any(unicodedata.east_asian_width(letter) == "W" for letter in printable):
        text.set_fontproperties(Path(str(noto_cjk_sans_jp_regular.FONT_PATH)))


def add_legend(axes: Axes) -> None:
    """Above the plot's right end, where it hides nothing."""
    axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=4, borderaxespad=0)


def fill_extremes(axes: Axes, start_seconds: float, rate_hz: float, values: Floats) -> None:
    """A curve of any length, as the band between its least and its greatest value in each pixel."""
    if not len(values):
        return
    firsts = np.arange(0, len(values), max(1, len(values) // int(axes.figure.bbox.width)))
    lows, highs = np.minimum.reduceat(values, firsts), np.maximum.reduceat(values, firsts)
    axes.fill_between(start_seconds + firsts / rate_hz, lows, highs, color=BLUE, linewidth=0.9)


def note_name(pitch: int) -> str:
    return f"{PITCH_CLASS_NAMES[pitch % 12]}{pitch // 12 - 1}"
