"""Published signal-processing methods that need no trained weights. Each is a source of evidence.

Unlike the models, some follow the user: the tempo methods search near a given tempo, and several of the
others measure from beat to beat. `beat_seconds` counts from the start of `sound.samples`, and may be empty.
"""

from collections.abc import Sequence

from leadline.evidence.classic import (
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
from leadline.evidence.harmony import ChordEvidence
from leadline.evidence.pitch import MelodyEvidence, NoteEvidence
from leadline.evidence.rhythm import BeatEvidence
from leadline.evidence.sound import Sound
from leadline.music.units import Floats
from leadline.options import ChordMethod, PitchMethod, Reference, TempoMethod

__all__: list[str] = []

_TEMPO_METHODS = {
    TempoMethod.AUTOCORRELATION: autocorrelation.beat_evidence,
    TempoMethod.PERIOD_MULTIPLIER: period_multiplier.beat_evidence,
}
_CHORD_METHODS = {
    ChordMethod.CHROMA_BASS: chroma_bass.chord_evidence,
    ChordMethod.DFT_PCP: dft_pcp.chord_evidence,
    ChordMethod.CQT_PCP: cqt_pcp.chord_evidence,
    ChordMethod.SPECTRAL_PEAKS: peak_chords.chord_evidence,
}


def beat_evidence(sound: Sound, method: TempoMethod, near_bpm: float | None = None) -> BeatEvidence:
    return _TEMPO_METHODS[method](sound, near_bpm)


def chord_evidence(
    sound: Sound, method: ChordMethod, beat_seconds: Floats, references: Sequence[Reference] = ()
) -> ChordEvidence:
    if method == ChordMethod.CQT_KNN:
        return cqt_knn.chord_evidence(sound, beat_seconds, references)
    return _CHORD_METHODS[method](sound, beat_seconds)


def pitch_evidence(
    sound: Sound, method: PitchMethod, beat_seconds: Floats, references: Sequence[Reference] = ()
) -> tuple[MelodyEvidence, NoteEvidence]:
    if method == PitchMethod.MATCHED_FILTER:
        return matched_filter.pitch_evidence(sound, beat_seconds, references)
    return peak_pitches.pitch_evidence(sound)
