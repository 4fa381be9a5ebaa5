"""What the page shows of an Analysis, as plain values. Times are in seconds."""

from collections.abc import Sequence
from typing import Any

from leadline.music.analysis import Analysis, Note
from leadline.music.theory import CHORD_SHAPES
from leadline_exporters.options import ExportOptions
from leadline_exporters.text import chords_csv


def facts(analysis: Analysis) -> list[tuple[str, str]]:
    """The figures under the title; what was not found is left out."""
    shown = []
    if analysis.keys:
        names = (span.key.tonic[0] + _with_signs(span.key.tonic[1:]) for span in analysis.keys)
        keys = [f"{name} {span.key.mode}" for name, span in zip(names, analysis.keys, strict=True)]
        shown.append(("Key", " → ".join(keys[:4]) + (" …" if keys[4:] else "")))
    if analysis.beats:
        about = "" if analysis.steady_tempo else "≈ "
        shown.append(("Tempo", f"{about}{round(analysis.tempo_bpm, 2):g} BPM"))
        shown.append(("Meter", str(analysis.meter)))
        if not analysis.meter.is_compound:
            shown.append(("Feel", analysis.feel.capitalize()))
        shown.append(("Tuning", f"A = {440 * 2 ** (analysis.tuning_cents / 1200):.0f} Hz"))
    minutes, seconds = divmod(int(analysis.duration_seconds), 60)
    return [*shown, ("Length", f"{minutes}:{seconds:02}")]


def page_data(analysis: Analysis, options: ExportOptions) -> dict[str, Any]:
    return {
        "duration": analysis.duration_seconds,
        "tuningCents": analysis.tuning_cents,
        "beats": [
            {"start": round(beat.time_seconds, 4), "bar": beat.bar, "place": beat.beat_in_bar}
            for beat in analysis.beats
        ],
        "chords": [
            {
                "start": round(chord.start_seconds, 4),
                "end": round(chord.end_seconds, 4),
                "root": chord.root,
                "quality": chord.quality,
                "bass": chord.bass,
                "confidence": round(chord.confidence, 2),
            }
            for chord in analysis.chords
        ],
        "melody": _note_rows(analysis.melody),
        "notes": _note_rows(analysis.notes or analysis.bass),
        "shapes": {
            quality: {"suffix": shape.suffix, "semitones": shape.semitones}
            for quality, shape in CHORD_SHAPES.items()
        },
        "csv": {
            "frameMs": options.frame_ms or chords_csv.FRAME_MS,
            "unknownLabels": chords_csv.UNKNOWN_LABELS,
            "noChordLabels": chords_csv.NO_CHORD_LABELS,
            "qualityBySuffix": chords_csv.QUALITY_BY_SUFFIX,
            "labelPattern": chords_csv.LABEL_PATTERN,
            "capitalMPattern": chords_csv.CAPITAL_M_PATTERN,
        },
    }


def _with_signs(accidentals: str) -> str:
    return accidentals.replace("#", "♯").replace("b", "♭")


def _note_rows(notes: Sequence[Note]) -> list[tuple[float, float, int, int]]:
    """Rows, not records: a long song has tens of thousands."""
    return [(round(n.start_seconds, 3), round(n.end_seconds, 3), n.pitch, n.velocity) for n in notes]
