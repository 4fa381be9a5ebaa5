"""The grid: beats, tempo, bars, meter and feel, from the evidence of beats and of chord changes."""

from dataclasses import replace

import numpy as np

from leadline.decoders.grid.beats import track_beats
from leadline.decoders.grid.level import find_grid
from leadline.evidence.records import Evidence
from leadline.music.analysis import Analysis, Beat
from leadline.music.units import Floats
from leadline.options import AnalysisOptions


def decode(evidence: Evidence, analysis: Analysis, hints: AnalysisOptions) -> Analysis:
    pulse, bars, alternative_bpm = find_grid(evidence, hints, _downbeat(evidence, hints))
    analysis = replace(analysis, meter=bars.meter, feel=bars.feel)
    if not len(pulse.seconds):
        warning = "No pulse was found, so there are no beats; exports count 120 a minute."
        return replace(analysis, warnings=(*analysis.warnings, warning))
    numbers = np.cumsum(bars.places == 0).tolist()
    beats = tuple(
        Beat(round(evidence.start_seconds + seconds, 6), number, place + 1)
        for seconds, number, place in zip(pulse.seconds.tolist(), numbers, bars.places.tolist(), strict=True)
    )
    return replace(
        analysis,
        beats=beats,
        tempo_bpm=pulse.tempo_bpm,
        alternative_tempo_bpm=alternative_bpm,
        steady_tempo=pulse.steady,
    )


def beat_seconds(evidence: Evidence, hints: AnalysisOptions) -> Floats:
    """The beats alone, on the evidence's clock, for the classic methods that measure from beat to beat.

    It needs no evidence but that of beats; where there is some of chords, that has a say in the level.
    """
    downbeat = _downbeat(evidence, hints)
    if len(evidence.chords.chord):
        return find_grid(evidence, hints, downbeat).pulse.seconds
    return track_beats(evidence.beats, evidence.sound_seconds, hints, downbeat).seconds


def _downbeat(evidence: Evidence, hints: AnalysisOptions) -> float | None:
    """On the evidence's clock."""
    return None if hints.downbeat_seconds is None else hints.downbeat_seconds - evidence.start_seconds
