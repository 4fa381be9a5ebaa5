"""Finds the beats, then their bars, and counts again where the bars speak for double time."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

from leadline.decoders.grid.bars import Bars, find_bars
from leadline.decoders.grid.beats import Pulse, alternative_tempo_bpm, track_beats
from leadline.evidence.records import Evidence
from leadline.evidence.rhythm import BeatEvidence
from leadline.music.meter import Meter
from leadline.options import AnalysisOptions

# 2/4 is rare, so at these odds the same bars are likelier in 4/4, with a half-time feel.
DOUBLE_TIME_ODDS = 0.5
# Half of anything faster is the usual tempo of a polka or a march.
FASTEST_DOUBLED_BPM = 180


class Grid(NamedTuple):
    pulse: Pulse
    bars: Bars
    alternative_tempo_bpm: float


def find_grid(evidence: Evidence, hints: AnalysisOptions, downbeat: float | None) -> Grid:
    """`downbeat` is the hint on the evidence's clock."""
    beats, sound_seconds = evidence.beats, evidence.sound_seconds
    pulse = track_beats(beats, sound_seconds, hints, downbeat)
    bars_given = partial(
        find_bars, pulse.seconds, beats, evidence.chords, sound_seconds[0], downbeat=downbeat
    )
    if _may_double(beats, pulse, hints) and bars_given(replace(hints, meter=None)).meter == Meter(2, 4):
        doubled = replace(
            beats, tempo_bpm=2 * pulse.tempo_bpm, alternative_tempo_bpm=pulse.tempo_bpm, double_time_odds=0
        )
        return find_grid(replace(evidence, beats=doubled), hints, downbeat)
    return Grid(pulse, bars_given(hints), round(alternative_tempo_bpm(beats, pulse.tempo_bpm), 2))


def _may_double(beats: BeatEvidence, pulse: Pulse, hints: AnalysisOptions) -> bool:
    is_allowed = not hints.bpm and hints.meter in (None, Meter(4, 4))
    is_slow = 0 < 2 * pulse.tempo_bpm < FASTEST_DOUBLED_BPM
    return is_allowed and is_slow and beats.double_time_odds > DOUBLE_TIME_ODDS
