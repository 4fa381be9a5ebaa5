"""The chord chart as a ChordPro grid: a cell for each beat, four bars a line."""

from collections.abc import Iterator
from itertools import groupby

from leadline.music.analysis import Analysis
from leadline.music.theory import Mode, name_of
from leadline_exporters.notation import chart, transposition
from leadline_exporters.notation.sheet import SheetBar, Signature
from leadline_exporters.notation.subdivisions import TICKS_PER_BEAT
from leadline_exporters.options import ExportOptions

__all__ = ["render"]

_BARS_PER_LINE = 4


def render(analysis: Analysis, options: ExportOptions) -> bytes:
    """With a capo, the key and the chords are those of the shapes, as ChordPro defines them."""
    semitones = transposition.chord_semitones(options)
    marks, span = chart.chord_marks(analysis, semitones)
    bars = []
    if span:
        bars = chart.frame_bars(analysis, span, semitones, Signature(0, None))
        chart.add_chords(bars, marks, span)
    key = analysis.key and transposition.move_key(analysis.key, semitones)
    first = bars[0].signature if bars else Signature(key.sharps, key.mode) if key else Signature(0, None)
    header = {
        "title": chart.sheet_title(analysis, options),
        "composer": chart.one_line(options.composer),
        "key": _key_name(first),
        "time": str(bars[0].meter if bars else analysis.meter),
        "tempo": round(analysis.tempo_bpm),
        "capo": options.capo,
        "subtitle": transposition.part_name(options),
        "comment": "Swing" if chart.swings(analysis) else "",
    }
    lines = [_directive(name, str(value)) for name, value in header.items() if value]
    lines += _grids(bars) if bars else ["", _directive("comment", "No chords")]
    return "".join(f"{line}\n" for line in lines).encode()


def _directive(name: str, value: str) -> str:
    """A brace would end the directive."""
    return f"{{{name}: {value.replace('{', '(').replace('}', ')')}}}"


def _key_name(signature: Signature) -> str:
    if signature.mode == Mode.MINOR:
        return f"{name_of(signature.sharps + 3)}m"
    return name_of(signature.sharps) if signature.mode else ""


def _grids(bars: list[SheetBar]) -> Iterator[str]:
    """One grid for each stretch in one key and meter. A pickup has a line of its own."""
    cells = dict(zip((bar.number for bar in bars), _cells(bars), strict=True))
    signature, meter = bars[0].signature, bars[0].meter
    for (new_signature, new_meter), members in groupby(bars, lambda bar: (bar.signature, bar.meter)):
        yield ""
        if new_signature != signature:
            yield _directive("key", _key_name(new_signature))
            yield _directive("comment", f"Key of {_key_name(new_signature)}")
        if new_meter != meter:
            yield _directive("time", str(new_meter))
        signature, meter = new_signature, new_meter
        numbers = [bar.number for bar in members]
        yield _directive("start_of_grid", f"{_BARS_PER_LINE}x{meter.beats_per_bar}")
        pickup = [[cells[numbers.pop(0)]]] if numbers[0] == 0 else []
        starts = range(0, len(numbers), _BARS_PER_LINE)
        lines = pickup + [[cells[number] for number in numbers[at : at + _BARS_PER_LINE]] for at in starts]
        widths = [
            max(len(row[beat]) for line in lines for row in line) for beat in range(meter.beats_per_bar)
        ]
        for line in lines:
            yield f"| {' | '.join(' '.join(map(str.ljust, row, widths)) for row in line)} |"
        yield "{end_of_grid}"


def _cells(bars: list[SheetBar]) -> Iterator[list[str]]:
    """Every bar names the chord that it opens with. Two chords in one beat are joined by `~`."""
    held = "N.C."
    for bar in bars:
        beats: list[list[str]] = [[] for _ in range(bar.meter.beats_per_bar)]
        if not bar.chords or bar.chords[0].tick > bar.downbeat:
            beats[0].append(held)
        for tick, chord in bar.chords:
            beat, within = divmod(tick - bar.downbeat, TICKS_PER_BEAT)
            if within and not beats[beat]:
                beats[beat].append(held)
            held = chord.symbol
            beats[beat].append(held)
        yield ["~".join(names) or "." for names in beats]
