"""Breaks bars into lines: four to a line, fewer where they are crowded, more in a long, quick piece."""

from collections.abc import Sequence
from itertools import accumulate

from leadline_exporters.notation.sheet import SheetBar
from leadline_exporters.notation.subdivisions import TICKS_PER_BEAT

# In staff spaces: an A4 line, less its clef and signatures.
_LINE_WIDTH = 100.0
# A line of lead sheet should last this long, so that three minutes fit on three pages.
_SHORTEST_LINE_SECONDS = 6.0
_MOST_BARS = 8


def break_lines(bars: Sequence[SheetBar], tempo_bpm: float) -> None:
    """Set `starts_line`. The pickup rides free, and lines keep in step with four-bar phrases if they can."""
    beats = sum(bar.meter.beats_per_bar for bar in bars) / len(bars)
    bar_seconds = beats * 60 / (tempo_bpm or 120.0)
    usual = 4
    if len(bars) > 64:
        usual = next((count for count in (4, 6) if count * bar_seconds >= _SHORTEST_LINE_SECONDS), _MOST_BARS)
    edges = [0.0, *accumulate(map(_width, bars))]
    room = _LINE_WIDTH - max(abs(bar.signature.sharps) for bar in bars)
    best = [(0.0, 0)]
    for stop in range(1, len(bars) + 1):
        options = []
        for start in range(max(0, stop - _MOST_BARS - 1), stop):
            count = stop - start - (bars[start].number == 0)
            cost = float(count - usual) ** 2 * (0.3 if stop == len(bars) and count < usual else 1.0)
            cost += 4.0 * (count < 2) + 1.0 * max(0.0, edges[stop] - edges[start] - room)
            if start:
                cost += 0.5 * ((bars[start].number - 1) % usual > 0)
                cost -= 1.5 * (bars[start].signature != bars[start - 1].signature)
            options.append((best[start][0] + cost, start))
        best.append(min(options))
    start = len(bars)
    while start := best[start][1]:
        bars[start].starts_line = True


def _width(bar: SheetBar) -> float:
    """Roughly the least room, in staff spaces, in which an engraver sets the bar."""
    columns: dict[int, float] = {}
    for symbol in (symbol for staff in bar.staves for symbol in staff):
        width = 2.2 + 0.7 * min(2.0, (symbol.end - symbol.start) / TICKS_PER_BEAT)
        width += 1.1 * any(head.shows_accidental for head in symbol.heads) + 0.5 * symbol.tied_on
        columns[symbol.start] = max(width, columns.get(symbol.start, 0.0))
    chords_width = sum(2.0 + 1.4 * len(mark.chord.symbol) for mark in bar.chords)
    return 2.0 + max(sum(columns.values()), chords_width, 6.0)
