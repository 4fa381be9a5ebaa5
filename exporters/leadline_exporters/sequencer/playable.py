"""The beats as a DAW can hold them: none before 0 s, no gap too long, and each with its meter."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from leadline.music.analysis import Analysis, Beat, Motion
from leadline.music.meter import Meter
from leadline.music.timeline import Timeline

# The range of tempi that DAWs have in common.
SLOWEST_BPM = 20.0
FASTEST_BPM = 300.0


@dataclass(frozen=True)
class PlayableBeat(Beat):
    meter: Meter = Meter()
    steady_bpm: float | None = None
    """In quarter notes, where it lies in a stretch that is played to a click."""


def playable_beats(analysis: Analysis, barline_seconds: float | None) -> list[PlayableBeat]:
    """`barline_seconds`, if given, is a time after the last beat where they must end on a downbeat."""
    beats = _from_zero(_with_meter_and_tempo(analysis)) or [PlayableBeat(0.0, 1, 1, analysis.meter)]
    beats = _fill_pauses(beats)
    return beats if barline_seconds is None else _run_out(beats, barline_seconds)


def _with_meter_and_tempo(analysis: Analysis) -> list[PlayableBeat]:
    timeline = Timeline(analysis.beats, analysis.meter)
    stretches = {
        max(0, round(span.start_beats)): span.tempo_bpm if span.motion == Motion.STEADY else 0.0
        for span in analysis.tempos
    }
    bpm = analysis.tempo_bpm if analysis.steady_tempo else 0.0
    beats = []
    for index, beat in enumerate(analysis.beats):
        meter, bpm = timeline.meter_at(index), stretches.get(index, bpm)
        steady_bpm = bpm * meter.quarters_per_beat or None
        beats.append(PlayableBeat(beat.time_seconds, beat.bar, beat.beat_in_bar, meter, steady_bpm))
    return beats


def _from_zero(beats: Sequence[PlayableBeat]) -> list[PlayableBeat]:
    """A fitted grid may start just before the recording does. That beat moves to 0 s."""
    later = [beat for beat in beats if beat.time_seconds > 0]
    if len(later) == len(beats) or (later and later[0].time_seconds < 60 / FASTEST_BPM / 2):
        return later
    return [replace(beats[-len(later) - 1], time_seconds=0.0), *later]


def _fill_pauses(beats: Sequence[PlayableBeat]) -> list[PlayableBeat]:
    """Put whole bars into any gap between beats that is too long for a DAW's slowest tempo."""
    filled = [beats[0]]
    for before, after in pairwise(beats):
        longest_seconds = 60 / SLOWEST_BPM * before.meter.quarters_per_beat
        gap_seconds, beats_per_bar = after.time_seconds - before.time_seconds, before.meter.beats_per_bar
        bars = math.ceil((gap_seconds / longest_seconds - 1) / beats_per_bar)
        filled += [*_beats_between(before, after.time_seconds, 1 + bars * beats_per_bar), after]
    return filled


def _run_out(beats: list[PlayableBeat], barline_seconds: float) -> list[PlayableBeat]:
    """Carry the beat on to a last downbeat."""
    count = max(1, round(Timeline(beats, beats[0].meter).beats_at(barline_seconds)))
    *kept, last = beats[:count]
    between = _beats_between(last, barline_seconds, count - len(kept))
    return [*kept, last, *between, replace(last, time_seconds=barline_seconds, beat_in_bar=1)]


def _beats_between(start: PlayableBeat, end_seconds: float, steps: int) -> list[PlayableBeat]:
    step_seconds = (end_seconds - start.time_seconds) / max(steps, 1)
    return [
        replace(
            start,
            time_seconds=start.time_seconds + step * step_seconds,
            beat_in_bar=(start.beat_in_bar - 1 + step) % start.meter.beats_per_bar + 1,
        )
        for step in range(1, steps)
    ]
