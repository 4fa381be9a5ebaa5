"""Label files as research corpora and mir_eval use them: tab-separated, in seconds, with no header."""

from collections.abc import Iterable

from leadline.music.analysis import Analysis, Chord, Feel, Note, Section, Word
from leadline_exporters.formats import WORD_LABELS, expected_suffixes
from leadline_exporters.options import ExportOptions


def render(analysis: Analysis, options: ExportOptions) -> dict[str, bytes]:
    """The files of the parts that were analysed. One is empty where its part found nothing."""
    curve = analysis.melody_f0
    lines: dict[str, Iterable[str]] = {
        ".beats": (f"{beat.time_seconds:.3f}\t{beat.beat_in_bar}" for beat in analysis.beats),
        ".bpm": [f"{analysis.tempo_bpm:.2f}"],
        # In these corpora, swing covers all music that divides its beat in three.
        ".feel": [Feel.SWING if analysis.meter.is_compound else analysis.feel],
        ".key": [str(analysis.key)] if analysis.key else [],
        ".chords.lab": (f"{_span(chord)}\t{chord.harte}" for chord in analysis.chords),
        ".f0": (
            f"{curve.start_seconds + index * curve.step_seconds:.3f}\t{frequency_hz:.3f}"
            for index, frequency_hz in enumerate(curve.frequencies_hz)
        ),
        ".melody.lab": (f"{_span(note)}\t{note.pitch + note.cents / 100:.2f}" for note in analysis.melody),
        ".notes.lab": (f"{_span(note)}\t{note.pitch}" for note in analysis.notes),
        ".sections.lab": (f"{_span(one)}\t{one.name}\t{one.letter}" for one in analysis.sections),
        WORD_LABELS: (f"{_span(word)}\t{token}" for word in analysis.words for token in word.text.split()),
    }
    suffixes = expected_suffixes("labels", analysis.parts, has_lyrics=bool(analysis.words))
    return {suffix: "".join(f"{line}\n" for line in lines[suffix]).encode() for suffix in suffixes}


def _span(event: Chord | Note | Section | Word) -> str:
    # A place on the grid may fall just before the file starts, and mir_eval refuses negative times.
    return f"{max(0, event.start_seconds):.3f}\t{max(0, event.end_seconds):.3f}"
