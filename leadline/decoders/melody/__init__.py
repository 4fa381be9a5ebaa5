"""The melody's curve and notes, from its evidence and the chords; and the key of a tune that is alone."""

from bisect import bisect_right
from dataclasses import replace

import numpy as np

from leadline.decoders.clock import Clock
from leadline.decoders.harmony import is_accompanied
from leadline.decoders.harmony.key import key_of_tune
from leadline.decoders.melody.tracing import as_intended, held_to_tuning, part_notes, trace_pitch
from leadline.decoders.notes.placing import place_notes
from leadline.decoders.notes.tracking import are_strays
from leadline.evidence.axes import FRAME_RATE_HZ
from leadline.evidence.records import Evidence
from leadline.music.analysis import Analysis, F0Curve, KeySpan, key_at
from leadline.music.theory import CHORD_SHAPES, pitch_class_of
from leadline.music.units import Floats, midi_to_hz
from leadline.options import AnalysisOptions


def decode(evidence: Evidence, analysis: Analysis, hints: AnalysisOptions) -> Analysis:
    if evidence.melody is None:
        return analysis
    clock = Clock(evidence, analysis)
    curve = trace_pitch(evidence.melody)
    heard = part_notes(curve, evidence.melody)
    accompanied = is_accompanied(analysis.chords)
    if not heard or (not accompanied and are_strays(heard, len(curve))):
        return replace(analysis, melody_f0=_f0(0 * curve, evidence))
    if not analysis.keys:
        key = key_of_tune(as_intended(heard, [()] * len(heard)))
        analysis = replace(analysis, keys=(KeySpan(*clock.at_beats(clock.span_beats[0]), key),))
    if evidence.melody.rounding_offset is None:
        middles = [clock.seconds_of_frame((note.start_frame + note.end_frame) / 2) for note in heard]
        heard = as_intended(heard, [expected_pitch_classes(analysis, seconds) for seconds in middles])
        heard = [held_to_tuning(note) for note in heard] if accompanied else heard
    return replace(analysis, melody=place_notes(heard, evidence, clock), melody_f0=_f0(curve, evidence))


def expected_pitch_classes(analysis: Analysis, seconds: float) -> set[int]:
    """The notes of the key and of the chord at that time."""
    key = key_at(analysis.keys, seconds)
    expected = {step for step in range(12) if key and key.holds(step)}
    chord = analysis.chords[bisect_right(analysis.chords, seconds, key=lambda one: one.start_seconds) - 1]
    if chord.root:
        expected |= {
            (pitch_class_of(chord.root) + step) % 12 for step in CHORD_SHAPES[chord.quality].semitones
        }
    return expected


def _f0(curve: Floats, evidence: Evidence) -> F0Curve:
    frequencies_hz = np.where(curve > 0, midi_to_hz(curve + evidence.tuning_cents / 100), 0).round(2)
    return F0Curve(evidence.start_seconds, 1 / FRAME_RATE_HZ, tuple(frequencies_hz.tolist()))
