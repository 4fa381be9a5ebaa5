"""Says how a grid moves: its tempi, and the passages that leave them."""

from typing import NamedTuple

import numpy as np

from leadline.decoders.grid.click import within_windows
from leadline.decoders.grid.plateaus import Plateau, find_plateaus, looseness, typical_seconds
from leadline.decoders.viterbi import runs
from leadline.music.analysis import Motion
from leadline.music.units import Floats

# In log length: where a beat is slow, and what a ritardando reaches. Loose playing needs more.
SLOW, RITARDANDO = 0.045, 0.17
# A fermata is this much longer than the beat before it.
FERMATA = 0.37
FEWEST_SLOWING_BEATS = 3
# Fainter beats than this may have been misheard, so they get no mark.
CLEAR_BEAT = 0.5
# An opening is free if it lasts this long and its beats' lengths differ by this much.
SHORTEST_FREE_SECONDS, FREE_LOOSENESS = 4.0, 0.07
# A drift is marked if it goes this far, and one way.
DRIFT, DRIFT_CORRELATION = 0.18, 0.9
FEWEST_EVEN_BEATS = 8


class Span(NamedTuple):
    first: int
    last: int
    """The beat on which the next starts."""
    tempo_bpm: float
    motion: Motion


def describe(seconds: Floats, weights: Floats) -> list[Span]:
    """Spans from the first beat to the last. `weights` says how clearly each beat was heard."""
    last = len(seconds) - 1
    if is_even(seconds):
        return [_in_time(seconds, 0, last)]
    plateaus = find_plateaus(seconds, weights) or [Plateau(0, last, typical_seconds(seconds))]
    spans = _free_opening(seconds, plateaus)
    if spans:
        plateaus = [
            one._replace(first=max(one.first, spans[0].last)) for one in plateaus if one.last > spans[0].last
        ]
    for plateau, end in zip(plateaus, [*(later.first for later in plateaus[1:]), last], strict=True):
        done = spans[-1].last if spans else 0
        for departure in departures(seconds[: end + 1], weights, plateau.first, plateau.beat_seconds):
            # The first beat of a slower tempo is no fermata.
            is_next = departure.last == end < last and departure.motion == Motion.FERMATA
            if not (
                is_next
                and seconds[end] - seconds[end - 1] < (1 + FERMATA) * (seconds[end + 1] - seconds[end])
            ):
                spans += [*_at_one_tempo(seconds, done, departure.first), departure]
                done = departure.last
        if end - plateau.last >= 2 * FEWEST_SLOWING_BEATS and done <= plateau.last and end < last:
            spans += [*_at_one_tempo(seconds, done, plateau.last), _between(seconds, plateau.last, end)]
        else:
            spans += _at_one_tempo(seconds, done, end)
    return spans


def departures(seconds: Floats, weights: Floats, first: int, beat_seconds: float) -> list[Span]:
    """The ritardandi and fermatas from beat `first` on, in a passage whose beats usually last that long."""
    lengths = np.log(np.diff(seconds) / beat_seconds)
    leeway = 2.5 * max(looseness(seconds) - 0.02, 0)
    is_slow = (lengths > SLOW + leeway / 3) & (np.arange(len(lengths)) >= first)
    found = []
    for start, end in runs(is_slow):
        before = np.median(lengths[max(start - 6, 0) : start]) if start else 0.0
        slower = lengths[start:end] - max(before, 0.0)
        if not is_slow[start] or weights[start : end + 1].mean() < CLEAR_BEAT:
            continue
        peak = int(slower.argmax())
        is_held = slower[peak] - (slower[peak - 1] if peak else 0) > FERMATA + leeway
        slowing = slower[: peak if is_held else None]
        grows = len(slowing) >= FEWEST_SLOWING_BEATS and slowing.argmax() >= len(slowing) // 2
        if grows and slowing.max() > RITARDANDO + leeway and slowing[0] < 0.75 * slowing.max():
            found.append(_moving(seconds, start, start + len(slowing), Motion.RITARDANDO))
        if is_held:
            held = int((slower[peak:] > slower[peak] - 0.1).sum())
            start += int(np.argmax(slower > slower[peak] - 0.1))
            found.append(_moving(seconds, start, min(start + held, end), Motion.FERMATA))
    return found


def _free_opening(seconds: Floats, plateaus: list[Plateau]) -> list[Span]:
    """It ends where the beats first keep time for a while."""
    changes = np.abs(np.diff(np.log(np.diff(seconds))))
    if len(changes) < 2 * FEWEST_EVEN_BEATS:
        return []
    end = int(within_windows(changes < FREE_LOOSENESS, FEWEST_EVEN_BEATS, FEWEST_EVEN_BEATS).argmax())
    is_long = 4 <= end < plateaus[-1].last and seconds[end] - seconds[0] > SHORTEST_FREE_SECONDS
    if not is_long or np.median(changes[: end - 1]) < max(FREE_LOOSENESS / 2, 3 * looseness(seconds[end:])):
        return []
    return [Span(0, end, round(60 / typical_seconds(seconds[: end + 1]), 2), Motion.FREE)]


def _at_one_tempo(seconds: Floats, first: int, last: int) -> list[Span]:
    """One span, or one for each click if several follow each other."""
    if last <= first:
        return []
    lengths = np.diff(seconds[first : last + 1])
    clicks = runs(np.cumsum(np.abs(np.diff(lengths, prepend=lengths[0])) > 1e-5))
    if all(end - start >= FEWEST_EVEN_BEATS for start, end in clicks):
        return [_in_time(seconds, first + start, first + end) for start, end in clicks]
    if len(lengths) >= 2 * FEWEST_EVEN_BEATS:
        places = np.arange(len(lengths))
        drift = np.polyfit(places, np.log(lengths), 1)[0] * len(lengths)
        if abs(drift) > DRIFT and abs(np.corrcoef(places, lengths)[0, 1]) > DRIFT_CORRELATION:
            return [_moving(seconds, first, last, Motion.RITARDANDO if drift > 0 else Motion.ACCELERANDO)]
    return [_in_time(seconds, first, last)]


def _between(seconds: Floats, first: int, last: int) -> Span:
    """The way from one tempo to another."""
    lengths = np.log(np.diff(seconds[first : last + 1]))
    trend = np.corrcoef(np.arange(len(lengths)), lengths)[0, 1] if np.ptp(lengths) > SLOW else 0.0
    motion = Motion.FREE if abs(trend) < 0.7 else Motion.RITARDANDO if trend > 0 else Motion.ACCELERANDO
    return _moving(seconds, first, last, motion)


def _in_time(seconds: Floats, first: int, last: int) -> Span:
    beats = seconds[first : last + 1]
    motion = Motion.STEADY if is_even(beats) else Motion.IN_TIME
    return Span(first, last, round(60 / typical_seconds(beats), 2), motion)


def _moving(seconds: Floats, first: int, last: int, motion: Motion) -> Span:
    return Span(first, last, round(60 / float(seconds[first + 1] - seconds[first]), 2), motion)


def is_even(seconds: Floats) -> bool:
    return bool(np.ptp(np.diff(seconds)) < 1e-5)
