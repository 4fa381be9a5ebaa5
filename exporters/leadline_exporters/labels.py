"""Label files as research corpora and mir_eval use them: tab-separated, in seconds, with no header."""

from collections.abc import Iterable

from leadline.result import Analysis, Chord, Note, Part
from leadline_exporters.options import ExportOptions


def render(analysis: Analysis, options: ExportOptions) -> dict[str, bytes]:
    """The files of the parts that were analysed. One is empty where its part found nothing."""
    curve = analysis.melody_f0
    lines_by_part: dict[Part, dict[str, Iterable[str]]] = {
        Part.TEMPO: {
            ".beats": (f"{beat.time_seconds:.3f}\t{beat.beat_in_bar}" for beat in analysis.beats),
            ".bpm": [f"{analysis.tempo_bpm:.2f}"],
            ".feel": [analysis.feel],
        },
        Part.KEY: {".key": [str(analysis.key)] if analysis.key else []},
        Part.CHORDS: {".chords.lab": (f"{_span(chord)}\t{chord.harte}" for chord in analysis.chords)},
        Part.MELODY: {
            ".f0": (
                f"{curve.start_seconds + index * curve.step_seconds:.3f}\t{frequency_hz:.3f}"
                for index, frequency_hz in enumerate(curve.frequencies_hz)
            ),
            ".melody.lab": (
                f"{_span(note)}\t{note.pitch + note.cents / 100:.2f}" for note in analysis.melody
            ),
        },
        Part.NOTES: {".notes.lab": (f"{_span(note)}\t{note.pitch}" for note in analysis.notes)},
    }
    return {
        suffix: "".join(f"{line}\n" for line in lines).encode()
        for part in analysis.parts
        for suffix, lines in lines_by_part[part].items()
    }


def _span(event: Chord | Note) -> str:
    return f"{event.start_seconds:.3f}\t{event.end_seconds:.3f}"
