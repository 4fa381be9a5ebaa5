"""Turns the beat grid into a DAW's tempo map, whose first barline lies at 0 s.

Places are in quarter notes from that barline, and tempi in quarter notes a minute, whatever the meter.
"""

import math
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

from leadline.music.analysis import Analysis, Beat
from leadline.music.meter import Meter
from leadline.music.timeline import Timeline

# A grid that misses 0 s by no more than this needs no lead-in tempo.
ON_GRID_SECONDS = 0.008
# How far a beat may lie from the map before the tempo changes. A wide margin keeps a steady tempo one event.
STEADY_TOLERANCE_SECONDS = 0.0095
MOVING_TOLERANCE_SECONDS = 0.0005
# A lead-in keeps the song's meter while its tempo stays within this ratio of the song's.
LEAD_IN_TEMPO_RATIO = 1.25
# The range of tempi that DAWs have in common.
SLOWEST_BPM = 20.0
FASTEST_BPM = 300.0


@dataclass(frozen=True)
class Host:
    """What the program that reads the map can hold."""

    fastest_bpm: float = FASTEST_BPM
    whole_microseconds: bool = False
    """A quarter note lasts a whole number of microseconds."""
    whole_quarters: bool = False
    """The tempo can change on quarter notes only."""


class TempoChange(NamedTuple):
    quarters: float
    seconds: float
    bpm: float


class MeterChange(NamedTuple):
    quarters: float
    meter: Meter


class _Anchor(NamedTuple):
    """A place that must fall at a time."""

    quarters: float
    seconds: float
    tolerance_seconds: float = 0.0


class TempoMap:
    """`barline_seconds`, if given, is a time after the last beat where the map must end on a barline."""

    def __init__(self, analysis: Analysis, host: Host, *, barline_seconds: float | None = None) -> None:
        meter = analysis.meter
        beats = _fill_pauses(_from_zero(analysis.beats) or [Beat(0.0, 1, 1)], meter)
        if barline_seconds is not None:
            beats = _run_out(beats, meter, barline_seconds)
        timeline = Timeline(beats, meter)
        is_steady = analysis.steady_tempo and analysis.tempo_bpm > 0
        beat_seconds = (
            60 / analysis.tempo_bpm if is_steady else timeline.seconds_at(1) - timeline.seconds_at(0)
        )
        tolerance_seconds = STEADY_TOLERANCE_SECONDS if is_steady else MOVING_TOLERANCE_SECONDS

        stub, lead_beats, self._anchors = _lead_in(beats[0], beat_seconds, meter, host)
        first_quarters = self._anchors[-1].quarters
        for index in range(1, max(2, len(beats))):
            quarters = first_quarters + index * meter.quarters_per_beat
            self._anchors.append(_Anchor(quarters, timeline.seconds_at(index), tolerance_seconds))
        if barline_seconds is not None:
            self._anchors[-1] = self._anchors[-1]._replace(tolerance_seconds=0.0)
        steady_bpm = analysis.tempo_bpm * meter.quarters_per_beat if is_steady else None
        self.tempi = _fit_tempi(self._anchors, steady_bpm, host)

        self.meters = [MeterChange(0.0, stub)] if stub else []
        for bar in timeline.bars(-lead_beats, len(beats)):
            start_beats = max(bar.start_beats, -lead_beats)
            bar_meter = meter.with_beats(bar.end_beats - start_beats)
            quarters = first_quarters + start_beats * meter.quarters_per_beat
            if not self.meters or self.meters[-1].meter != bar_meter:
                self.meters.append(MeterChange(quarters, bar_meter))
        if self.meters[-1].meter != meter:
            self.meters.append(MeterChange(quarters + quarters_per_bar(bar_meter), meter))

    def seconds_at(self, quarters: float) -> float:
        change = self.tempi[max(0, bisect_right(self.tempi, quarters, key=lambda it: it.quarters) - 1)]
        return change.seconds + (quarters - change.quarters) * 60 / change.bpm

    def quarters_at(self, seconds: float) -> float:
        """The place that sounds at a time."""
        change = self.tempi[max(0, bisect_right(self.tempi, seconds, key=lambda it: it.seconds) - 1)]
        return change.quarters + (seconds - change.seconds) * change.bpm / 60

    def grid_quarters_at(self, seconds: float) -> float:
        """The same, but a time on the song's grid lands exactly on the DAW's."""
        after = bisect_right(self._anchors, seconds, key=lambda it: it.seconds)
        after = min(max(after, 1), len(self._anchors) - 1)
        start, end = self._anchors[after - 1 : after + 1]
        share = (seconds - start.seconds) / (end.seconds - start.seconds)
        quarters = start.quarters + share * (end.quarters - start.quarters)
        nearest = round(quarters * 48) / 48
        return nearest if abs(nearest - quarters) < 0.003 else quarters


def quarters_per_bar(meter: Meter) -> float:
    return 4 * meter.numerator / meter.denominator


def _lead_in(
    first: Beat, beat_seconds: float, meter: Meter, host: Host
) -> tuple[Meter | None, int, list[_Anchor]]:
    """Fill the time before the first beat with a bar shorter than a beat, or with whole beats.

    Returns that bar, the number of beats, and anchors up to the first beat. The first choice is to keep the
    song's tempo, the second to keep its meter.
    """
    seconds = first.time_seconds
    exact_beats = seconds / beat_seconds
    count = round(exact_beats)
    if abs(count - exact_beats) * beat_seconds <= ON_GRID_SECONDS:
        anchors = [_Anchor(0.0, 0.0)] if count else []
        return None, count, [*anchors, _Anchor(count * meter.quarters_per_beat, seconds, ON_GRID_SECONDS)]

    if exact_beats < 1 / LEAD_IN_TEMPO_RATIO:
        stub = _stub_bar(seconds, beat_seconds / meter.quarters_per_beat, host)
        return stub, 0, [_Anchor(0.0, 0.0), _Anchor(quarters_per_bar(stub), seconds, ON_GRID_SECONDS)]

    rests = first.beat_in_bar - 1
    in_whole_bars = rests + meter.beats_per_bar * round((exact_beats - rests) / meter.beats_per_bar)
    if 1 / LEAD_IN_TEMPO_RATIO <= in_whole_bars / exact_beats <= LEAD_IN_TEMPO_RATIO:
        count = in_whole_bars
    # Two bars take up the remainder, so a long lead-in is otherwise in the song's tempo.
    bent = min(count, 2 * meter.beats_per_bar)
    anchors = [
        _Anchor(0.0, 0.0),
        _Anchor(bent * meter.quarters_per_beat, seconds - (count - bent) * beat_seconds),
    ]
    if count > bent:
        anchors.append(_Anchor(count * meter.quarters_per_beat, seconds, MOVING_TOLERANCE_SECONDS))
    return None, count, anchors


def _stub_bar(seconds: float, quarter_seconds: float, host: Host) -> Meter:
    """The one-note bar whose tempo, to last `seconds`, lies nearest the song's."""
    if host.whole_quarters:
        return Meter(1, 4)
    denominator = min((4, 8, 16), key=lambda it: abs(math.log(4 / it * quarter_seconds / seconds)))
    while 240 / denominator / seconds > host.fastest_bpm:
        denominator *= 2
    return Meter(1, denominator)


def _fit_tempi(anchors: Sequence[_Anchor], steady_bpm: float | None, host: Host) -> list[TempoChange]:
    """Each tempo is aimed from where the map really stands, so rounding never adds up."""

    def storable(quarter_seconds: float) -> float:
        quarter_seconds = max(quarter_seconds, 1e-6)
        return 60 / (round(quarter_seconds, 6) if host.whole_microseconds else quarter_seconds)

    tempi: list[TempoChange] = []
    usual = [storable(60 / steady_bpm)] if steady_bpm else []
    for previous, anchor in pairwise(anchors):
        quarters = math.ceil(previous.quarters) if host.whole_quarters else previous.quarters
        seconds = tempi[-1].seconds + (quarters - tempi[-1].quarters) * 60 / tempi[-1].bpm if tempi else 0.0
        span_quarters, span_seconds = anchor.quarters - quarters, anchor.seconds - seconds
        fitting = (
            bpm
            for bpm in (*usual, *(change.bpm for change in tempi[-1:]))
            if abs(span_quarters * 60 / bpm - span_seconds) <= anchor.tolerance_seconds + 1e-6
        )
        bpm = next(fitting, storable(span_seconds / span_quarters))
        if not tempi or bpm != tempi[-1].bpm:
            tempi.append(TempoChange(quarters, seconds, bpm))
    return tempi


def _from_zero(beats: Sequence[Beat]) -> list[Beat]:
    """A fitted grid may start just before the recording does. That beat moves to 0 s."""
    later = [beat for beat in beats if beat.time_seconds > 0]
    if len(later) == len(beats) or (later and later[0].time_seconds < 60 / FASTEST_BPM / 2):
        return later
    return [replace(beats[-len(later) - 1], time_seconds=0.0), *later]


def _fill_pauses(beats: Sequence[Beat], meter: Meter) -> list[Beat]:
    """Put whole bars into any gap between beats that is too long for a DAW's slowest tempo."""
    longest_seconds = 60 / SLOWEST_BPM * meter.quarters_per_beat
    filled = [beats[0]]
    for before, after in pairwise(beats):
        gap_seconds = after.time_seconds - before.time_seconds
        bars = math.ceil((gap_seconds / longest_seconds - 1) / meter.beats_per_bar)
        filled += [*_beats_between(before, after.time_seconds, 1 + bars * meter.beats_per_bar, meter), after]
    return filled


def _run_out(beats: list[Beat], meter: Meter, barline_seconds: float) -> list[Beat]:
    """Carry the beat on to a last downbeat."""
    timeline = Timeline(beats, meter)
    count = max(1, round(timeline.beats_at(barline_seconds)))
    kept = beats[:count]
    between = _beats_between(kept[-1], barline_seconds, count - len(kept) + 1, meter)
    return [*kept, *between, Beat(barline_seconds, kept[-1].bar + 1, 1)]


def _beats_between(start: Beat, end_seconds: float, steps: int, meter: Meter) -> list[Beat]:
    step_seconds = (end_seconds - start.time_seconds) / max(steps, 1)
    return [
        Beat(
            start.time_seconds + step * step_seconds,
            start.bar,
            (start.beat_in_bar - 1 + step) % meter.beats_per_bar + 1,
        )
        for step in range(1, steps)
    ]
