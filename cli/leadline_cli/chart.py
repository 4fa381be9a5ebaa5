"""The chord chart that `analyze` prints: a summary, then numbered bars with a cell for each beat."""

import math
from collections import defaultdict
from itertools import zip_longest

from leadline.music.analysis import Analysis, Part
from leadline.music.timeline import Timeline
from leadline.system.files import one_line

_LINE_WIDTH = 100
_HELD = "-"
# A change this close before a beat is on it.
_SLACK_BEATS = 0.2


def chord_chart(analysis: Analysis) -> str:
    chords = _bar_lines(analysis) if analysis.beats else _timed_lines(analysis)
    return "\n".join([*_summary(analysis), *([""] if chords else []), *chords])


def _summary(analysis: Analysis) -> list[str]:
    facts = {"Title": one_line(analysis.title), "Tempo": "no pulse found"}
    if analysis.beats:
        alternative = f" (or {analysis.alternative_tempo_bpm:.2f})" if analysis.alternative_tempo_bpm else ""
        motion = "steady" if analysis.steady_tempo else "varying"
        facts["Tempo"] = f"{analysis.tempo_bpm:.2f} BPM{alternative}, {motion}"
        facts |= {"Meter": str(analysis.meter), "Feel": analysis.feel}
    if Part.KEY in analysis.parts:
        facts["Key"] = str(analysis.key or "none found")
    if len(analysis.keys) > 1:
        facts["Keys"] = ", ".join(f"{span.key} from {_clock(span.start_seconds)}" for span in analysis.keys)
    if cents := round(analysis.tuning_cents):
        facts["Tuning"] = f"{cents:+d} cents"
    return [f"{name:<7}{text}" for name, text in facts.items() if text]


def _timed_lines(analysis: Analysis) -> list[str]:
    return [f"{_clock(chord.start_seconds):>7}  {chord.symbol}" for chord in analysis.chords]


def _clock(seconds: float) -> str:
    minutes, tenths = divmod(max(0, round(seconds * 10)), 600)
    return f"{minutes}:{tenths / 10:04.1f}"


def _bar_lines(analysis: Analysis) -> list[str]:
    if not analysis.chords:
        return []
    cells = _cells(analysis)
    bars = [
        (bar.number, [cells.get(beat, "") for beat in range(bar.start_beats, bar.end_beats)])
        for bar in Timeline(analysis.beats, analysis.meter).bars(0, len(analysis.beats))
    ]
    layouts = (_laid_out(bars, bars_per_line) for bars_per_line in (4, 2))
    return next((lines for lines in layouts if max(map(len, lines)) <= _LINE_WIDTH), None) or _laid_out(
        bars, 1
    )


def _cells(analysis: Analysis) -> dict[int, str]:
    """Each beat's cell. A change within the beat follows a comma, as in `-,G`."""
    symbols: defaultdict[int, list[str]] = defaultdict(list)
    previous = None
    for chord in analysis.chords:
        if chord.symbol == previous or chord.end_beats <= _SLACK_BEATS:
            continue
        beat = max(0, math.floor(chord.start_beats + _SLACK_BEATS))
        if chord.start_beats - beat > _SLACK_BEATS and not symbols[beat]:
            symbols[beat].append(_HELD)
        symbols[beat].append(chord.symbol)
        previous = chord.symbol
    return {beat: ",".join(symbols[beat]) or _HELD for beat in range(len(analysis.beats))}


def _laid_out(bars: list[tuple[int, list[str]]], bars_per_line: int) -> list[str]:
    """Lines start at bar 1, 5, 9 and so on, which leaves a pickup on its own. Columns line up."""
    columns: defaultdict[int, list[list[str]]] = defaultdict(list)
    for number, cells in bars:
        columns[(number - 1) % bars_per_line if number > 0 else 0].append(cells)
    widths = {
        column: [max(1, *map(len, cells)) for cells in zip_longest(*rows, fillvalue="")]
        for column, rows in columns.items()
    }
    digits = max(len(str(number)) for number, _ in bars)
    lines: defaultdict[int, list[str]] = defaultdict(list)
    for number, cells in bars:
        line, column = divmod(number - 1, bars_per_line) if number > 0 else (number - 1, 0)
        padded = [cell.ljust(width) for cell, width in zip(cells, widths[column], strict=False)]
        full_width = sum(widths[column]) + len(widths[column]) + digits + 4
        lines[line].append(f"{number:>{digits}} | {' '.join(padded)} |".ljust(full_width))
    return ["  ".join(parts).rstrip() for parts in lines.values()]
