"""Published signal-processing methods that need no trained weights. Each is a source of evidence."""

from leadline.classic import (
    autocorrelation,
    chroma_bass,
    cqt_knn,
    cqt_pcp,
    dft_pcp,
    matched_filter,
    peak_chords,
    peak_pitches,
    period_multiplier,
)
from leadline.evidence import BeatEvidence, ChordEvidence, MelodyEvidence, NoteEvidence
from leadline.options import ChordMethod, PitchMethod, TempoMethod
from leadline.signal import Signal
from leadline.units import Floats

__all__: list[str] = []

_TEMPO_METHODS = {
    TempoMethod.AUTOCORRELATION: autocorrelation.beat_evidence,
    TempoMethod.PERIOD_MULTIPLIER: period_multiplier.beat_evidence,
}
_CHORD_METHODS = {
    ChordMethod.CHROMA_BASS: chroma_bass.chord_evidence,
    ChordMethod.DFT_PCP: dft_pcp.chord_evidence,
    ChordMethod.CQT_PCP: cqt_pcp.chord_evidence,
    ChordMethod.CQT_KNN: cqt_knn.chord_evidence,
    ChordMethod.SPECTRAL_PEAKS: peak_chords.chord_evidence,
}
_PITCH_METHODS = {
    PitchMethod.SPECTRAL_PEAKS: peak_pitches.pitch_evidence,
    PitchMethod.MATCHED_FILTER: matched_filter.pitch_evidence,
}


def beat_evidence(signal: Signal) -> BeatEvidence:
    return _TEMPO_METHODS[signal.options.tempo_method](signal)


def chord_evidence(signal: Signal, beat_seconds: Floats) -> ChordEvidence:
    """`beat_seconds` counts from the start of `signal.samples`, and may be empty."""
    return _CHORD_METHODS[signal.options.chord_method](signal, beat_seconds)


def pitch_evidence(signal: Signal, beat_seconds: Floats) -> tuple[MelodyEvidence, NoteEvidence]:
    """`beat_seconds` counts from the start of `signal.samples`, and may be empty."""
    return _PITCH_METHODS[signal.options.pitch_method](signal, beat_seconds)
