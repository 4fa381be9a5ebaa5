"""The steps from evidence and hints to a grid, in their order."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from leadline.decoders.grid.bars import Bars
from leadline.decoders.grid.beats import Pulse, track_beats
from leadline.decoders.grid.counting import Count, count_bars, downbeat_scores
from leadline.decoders.grid.cues import Cues, gather_cues
from leadline.decoders.grid.downbeats import through
from leadline.decoders.grid.eighths import IN_QUARTERS, Eighths, candidate_eighths
from leadline.decoders.grid.holds import with_holds, without_held_odd_bars, without_talk
from leadline.decoders.grid.level import Level, choose_level
from leadline.decoders.grid.passages import as_stated
from leadline.decoders.grid.regrouping import regrouped
from leadline.decoders.grid.slips import without_slips
from leadline.decoders.grid.steadying import steadied
from leadline.decoders.grid.stretches import Stretch, find_stretches, stretch_of_each
from leadline.decoders.grid.tempos import Span, describe, is_even
from leadline.decoders.grid.uneven import grouped, with_eighths
from leadline.decoders.viterbi import runs
from leadline.evidence.axes import FRAME_RATE_HZ
from leadline.evidence.records import Evidence
from leadline.music.meter import usual_grouping
from leadline.options import AnalysisOptions

FEWEST_JUDGED_BEATS = 8
# Just over the shortest that a saved analysis may hold.
SHORTEST_BEAT_SECONDS = 0.101


@dataclass(frozen=True)
class Grid:
    """On the evidence's clock."""

    count: Count
    spans: list[Span]
    levels: list[Level]


def find_grid(evidence: Evidence, hints: AnalysisOptions) -> Grid | None:
    """None where there is no pulse, and no tempo was stated."""
    cues, stretches = _stretches(gather_cues(evidence), hints, evidence.start_seconds)
    downbeats = [seconds - evidence.start_seconds for seconds in hints.downbeats_seconds]
    pulse, levels = track_beats(cues, stretches), [Level(stretch) for stretch in stretches]
    if len(pulse.seconds):
        levels = _levels(cues, stretches, pulse)
        if (chosen := [level.stretch for level in levels]) != stretches:
            stretches, recounted = chosen, track_beats(cues, chosen)
            pulse = recounted if len(recounted.seconds) else pulse
        # An excerpt opens wherever it was cut.
        pulse = _settled(pulse, cues, stretches, None if hints.start_seconds else cues.sound_seconds[0])
    else:
        pulse = _metronome(cues, stretches, downbeats)
    if len(pulse.seconds) > 1 and downbeats:
        pulse = pulse.moved_to(through(pulse.seconds, downbeats, stretches))
    if len(pulse.seconds) < 2:
        return None
    pulse = pulse.moved_to(pulse.seconds[np.diff(pulse.seconds, prepend=-1) > SHORTEST_BEAT_SECONDS])
    count = _in_quarters(count_bars(pulse, cues, stretches, hints.feel, downbeats))
    pulse = pulse.moved_to(count.seconds)
    return Grid(_with_groupings(count, cues, stretches), describe(pulse.seconds, pulse.weights), levels)


def _stretches(cues: Cues, hints: AnalysisOptions, start_seconds: float) -> tuple[Cues, list[Stretch]]:
    """Eighths are regrouped before the hints are laid on, so that a hint finds the stretch that it fits."""
    heard: list[Stretch] = []
    # By first and end frame. Eighths that were judged even leave no candidates.
    known: dict[tuple[int, int], list[Eighths]] = {}
    # A simple meter is how the user undoes a false passage in threes.
    is_simple = hints.meter and not hints.meter.is_compound
    for stretch in find_stretches(cues.beats):
        candidates = [] if is_simple else candidate_eighths(cues, stretch)
        if (parts := [stretch]) == with_eighths(cues, stretch, candidates):
            cues, parts = regrouped(cues, stretch, candidates)
            candidates = []
        known |= {(part.first_frame, part.end_frame): candidates for part in parts}
        heard += parts
    found = []
    for stretch in as_stated(cues.beats, heard, hints, start_seconds):
        kept = None if stretch.meter else known.get((stretch.first_frame, stretch.end_frame))
        found += with_eighths(cues, stretch, candidate_eighths(cues, stretch) if kept is None else kept)
    return cues, found


def _settled(pulse: Pulse, cues: Cues, stretches: list[Stretch], first_sound_seconds: float | None) -> Pulse:
    """Evened out. A click runs on through a rest; without one, that may be a held beat."""
    even_out = partial(steadied, first_sound_seconds=first_sound_seconds, stretches=stretches)
    pulse = without_talk(pulse, cues)
    seconds = even_out(pulse)
    if not is_even(seconds) and (recounted := _recounted(pulse, cues, stretches)) is not pulse:
        return recounted.moved_to(even_out(recounted))
    return pulse.moved_to(seconds)


def _recounted(pulse: Pulse, cues: Cues, stretches: list[Stretch]) -> Pulse:
    """Where the bars show that a fermata or a ritardando was miscounted; else the same pulse."""
    counted, bars = pulse, count_bars(pulse, cues, stretches).bars
    bar_beats = bars.bar_beats
    for recount in (with_holds, partial(without_slips, stretches=stretches)):
        other = recount(pulse, cues, downbeat_scores(pulse, cues, stretches), bar_beats)
        if len(other.seconds) != len(pulse.seconds):
            bar_beats = bar_beats.take(np.searchsorted(pulse.seconds, other.seconds), mode="clip")
            pulse = other
    if not pulse.is_rubato:
        return pulse
    bars = bars if pulse is counted else count_bars(pulse, cues, stretches).bars
    return _with_fewer_odd_bars(pulse, cues, stretches, bars)


def _with_fewer_odd_bars(pulse: Pulse, cues: Cues, stretches: list[Stretch], bars: Bars) -> Pulse:
    held = without_held_odd_bars(pulse, cues, bars)
    if len(held.seconds) == len(pulse.seconds):
        return pulse
    return held if len(count_bars(held, cues, stretches).bars.odd_ends) < len(bars.odd_ends) else pulse


def _unstated(stretch: Stretch) -> Stretch:
    """The bars that were heard tell which level a stated meter means."""
    return stretch if stretch.counts_eighths else replace(stretch, meter=None, meter_is_stated=False)


def _levels(cues: Cues, stretches: list[Stretch], pulse: Pulse) -> list[Level]:
    levels = [Level(stretch) for stretch in stretches]
    is_open = [not stretch.stated_bpm and not stretch.counts_eighths for stretch in stretches]
    if not any(is_open):
        return levels
    bars = count_bars(pulse, cues, [_unstated(stretch) for stretch in stretches]).bars
    owners = stretch_of_each(stretches, pulse.seconds)
    for first, end in runs(owners):
        stretch = stretches[owners[first]]
        if end - first >= FEWEST_JUDGED_BEATS and is_open[owners[first]]:
            own = Bars(bars.places[first:end], bars.meters[first:end])
            levels[owners[first]] = choose_level(cues, stretch, pulse.within(first, end), own)
    return levels


def _metronome(cues: Cues, stretches: list[Stretch], downbeats: list[float]) -> Pulse:
    """An even grid at each stated tempo, for music with no pulse of its own."""
    stated = [stretch for stretch in stretches if stretch.stated_bpm]
    if not stated:
        return Pulse(np.zeros(0), np.zeros(0))
    seconds, last_seconds = [cues.sound_seconds[0]], cues.sound_seconds[1]
    if downbeats:
        seconds[0] += (downbeats[0] - seconds[0]) % (60 / (stated[0].stated_bpm or 0))
    ends_seconds = [stretch.first_frame / FRAME_RATE_HZ for stretch in stated[1:]]
    for stretch, end_seconds in zip(stated, [*ends_seconds, last_seconds], strict=True):
        period = 60 / (stretch.stated_bpm or 0)
        seconds += np.arange(seconds[-1], min(end_seconds + period / 2, last_seconds), period)[1:].tolist()
    return Pulse(np.array(seconds), np.zeros(len(seconds)))


def _in_quarters(count: Count) -> Count:
    """Without every other eighth of the even bars."""
    places, meters = count.bars.places, count.bars.meters
    eighths = np.array([1 + (meter in IN_QUARTERS) for meter in meters])
    kept = np.flatnonzero(places % eighths == 0)
    bars = Bars((places // eighths)[kept], [IN_QUARTERS.get(meters[index], meters[index]) for index in kept])
    return replace(count, seconds=count.seconds[kept], bars=bars)


def _with_groupings(count: Count, cues: Cues, stretches: list[Stretch]) -> Count:
    """A grouping that the user spelled out is kept."""
    meters = list(count.bars.meters)
    for meter in set(meters):
        if meter.counts_eighths and meter.grouping == usual_grouping(meter.numerator):
            is_own = np.array([one == meter for one in meters]) & (count.bars.places < meter.numerator)
            found = grouped(meter, cues, count.seconds[is_own], count.bars.places[is_own])
            meters = [found if one == meter else one for one in meters]
    return replace(count, bars=Bars(count.bars.places, meters))
