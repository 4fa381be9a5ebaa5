"""Turns the beat grid into a DAW's tempo map, whose first barline lies at 0 s.

Places are in quarter notes from that barline, and tempi in quarter notes a minute, whatever the meter.
"""

import math
from bisect import bisect_right
from itertools import accumulate
from typing import NamedTuple

from leadline.music.analysis import Analysis
from leadline.music.meter import Meter
from leadline.music.timeline import Timeline
from leadline_exporters.sequencer.fitting import Anchor, Host, fit_tempi
from leadline_exporters.sequencer.playable import PlayableBeat, playable_beats

__all__ = ["TICKS_PER_QUARTER", "Host", "TempoMap", "quarters_per_bar", "ticks_of"]

TICKS_PER_QUARTER = 960
# A grid that misses 0 s by no more than this needs no lead-in tempo.
ON_GRID_SECONDS = 0.008
# How far a beat may lie from the map before the tempo changes. A wide margin keeps a steady tempo one event.
STEADY_TOLERANCE_SECONDS = 0.0095
MOVING_TOLERANCE_SECONDS = 0.0005
# A lead-in keeps the song's meter while its tempo stays within this ratio of the song's.
LEAD_IN_TEMPO_RATIO = 1.25


class MeterChange(NamedTuple):
    quarters: float
    meter: Meter


class TempoMap:
    """`barline_seconds`, if given, is a time after the last beat where the map must end on a barline."""

    def __init__(self, analysis: Analysis, host: Host, *, barline_seconds: float | None = None) -> None:
        beats = playable_beats(analysis, barline_seconds)
        first = beats[0]
        timeline = Timeline(beats, first.meter)
        beat_seconds = timeline.seconds_at(1) - timeline.seconds_at(0)
        if first.steady_bpm:
            beat_seconds = 60 / first.steady_bpm * first.meter.quarters_per_beat
        stub, lead_beats, lead_in = _lead_in(first, beat_seconds, host)
        first_quarters = lead_in[-1].quarters
        places = list(accumulate((beat.meter.quarters_per_beat for beat in beats), initial=first_quarters))

        self._anchors = [anchor._replace(steady_bpm=first.steady_bpm) for anchor in lead_in]
        for index, before in enumerate(beats[:-1] or beats, 1):
            tolerance_seconds = STEADY_TOLERANCE_SECONDS if before.steady_bpm else MOVING_TOLERANCE_SECONDS
            is_inner = before.meter.counts_eighths and index < len(beats) - 1 and beats[index].beat_in_bar > 1
            seconds = timeline.seconds_at(index)
            self._anchors.append(
                Anchor(places[index], seconds, tolerance_seconds, before.steady_bpm, is_inner)
            )
        if barline_seconds is not None:
            self._anchors[-1] = self._anchors[-1]._replace(tolerance_seconds=0.0)
        self.tempi = fit_tempi(self._anchors, host)

        self.meters = [MeterChange(0.0, stub)] if stub else []
        quarters = first_quarters - lead_beats * first.meter.quarters_per_beat
        for bar in timeline.bars(-lead_beats, len(beats)):
            meter = bar.meter.with_beats(bar.end_beats - max(bar.start_beats, -lead_beats))
            self._set_meter(quarters, meter)
            quarters += quarters_per_bar(meter)
        self._set_meter(quarters, beats[-1].meter)

    def _set_meter(self, quarters: float, meter: Meter) -> None:
        if not self.meters or self.meters[-1].meter != meter:
            self.meters.append(MeterChange(quarters, meter))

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


def ticks_of(quarters: float) -> int:
    return max(0, round(quarters * TICKS_PER_QUARTER))


def quarters_per_bar(meter: Meter) -> float:
    return 4 * meter.numerator / meter.denominator


def _lead_in(first: PlayableBeat, beat_seconds: float, host: Host) -> tuple[Meter | None, int, list[Anchor]]:
    """Fill the time before the first beat with a bar shorter than a beat, or with whole beats.

    Returns that bar, the number of beats, and anchors up to the first beat. The first choice is to keep the
    song's tempo, the second to keep its meter.
    """
    seconds, meter = first.time_seconds, first.meter
    exact_beats = seconds / beat_seconds
    count = round(exact_beats)
    if abs(count - exact_beats) * beat_seconds <= ON_GRID_SECONDS:
        anchors = [Anchor(0.0, 0.0)] if count else []
        return None, count, [*anchors, Anchor(count * meter.quarters_per_beat, seconds, ON_GRID_SECONDS)]

    if exact_beats < 1 / LEAD_IN_TEMPO_RATIO:
        stub = _stub_bar(seconds, beat_seconds / meter.quarters_per_beat, host)
        return stub, 0, [Anchor(0.0, 0.0), Anchor(quarters_per_bar(stub), seconds, ON_GRID_SECONDS)]

    rests = first.beat_in_bar - 1
    in_whole_bars = rests + meter.beats_per_bar * round((exact_beats - rests) / meter.beats_per_bar)
    if 1 / LEAD_IN_TEMPO_RATIO <= in_whole_bars / exact_beats <= LEAD_IN_TEMPO_RATIO:
        count = in_whole_bars
    # Two bars take up the remainder, so a long lead-in is otherwise in the song's tempo.
    bent = min(count, 2 * meter.beats_per_bar)
    anchors = [
        Anchor(0.0, 0.0),
        Anchor(bent * meter.quarters_per_beat, seconds - (count - bent) * beat_seconds),
    ]
    if count > bent:
        anchors.append(Anchor(count * meter.quarters_per_beat, seconds, MOVING_TOLERANCE_SECONDS))
    return None, count, anchors


def _stub_bar(seconds: float, quarter_seconds: float, host: Host) -> Meter:
    """The one-note bar whose tempo, to last `seconds`, lies nearest the song's."""
    if host.whole_quarters:
        return Meter(1, 4)
    denominator = min((4, 8, 16), key=lambda it: abs(math.log(4 / it * quarter_seconds / seconds)))
    while 240 / denominator / seconds > host.fastest_bpm:
        denominator *= 2
    return Meter(1, denominator)
