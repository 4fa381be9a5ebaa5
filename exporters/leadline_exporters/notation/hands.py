"""Shares a piano's notes between the hands."""

from collections.abc import Sequence
from statistics import fmean
from typing import NamedTuple

from leadline_exporters.notation.strikes import Strike
from leadline_exporters.notation.subdivisions import TICKS_PER_BEAT

_BEAM_WIDTH = 6
_REACH_SEMITONES = 12
# Where each hand rests, and the pitches past which its staff needs more and more ledger lines.
_LEFT_HOME, _RIGHT_HOME = 50.0, 69.0
_LEFT_HIGHEST, _RIGHT_LOWEST = 62, 61
# Broken chords make leaps the left hand's daily work.
_LEFT_LEAP_COST, _RIGHT_LEAP_COST = 0.012, 0.05


class _Hand(NamedTuple):
    centre: float
    last_tick: int


class _Path(NamedTuple):
    cost: float
    left: _Hand
    right: _Hand
    left_count: int
    earlier: "_Path | None"


def split_hands(strikes: Sequence[Strike], semitones: int) -> tuple[list[Strike], list[Strike]]:
    """The right hand's strikes and the left's: each within reach, near its staff, and moving little.

    The notes will be written `semitones` higher than they were played.
    """
    ordered = [sorted(strike.notes, key=lambda note: note.pitch) for strike in strikes]
    long_ago = strikes[0].place.tick - 8 * TICKS_PER_BEAT if strikes else 0
    beam = [_Path(0.0, _Hand(_LEFT_HOME, long_ago), _Hand(_RIGHT_HOME, long_ago), 0, None)]
    for strike, notes in zip(strikes, ordered, strict=True):
        pitches = [note.pitch + semitones for note in notes]
        paths = []
        for count in range(len(pitches) + 1):
            low, high = pitches[:count], pitches[count:]
            cost = _stretch(low) + _stretch(high)
            cost += sum(0.35 * max(0, pitch - _LEFT_HIGHEST) for pitch in low)
            cost += sum(0.45 * max(0, _RIGHT_LOWEST - pitch) for pitch in high)
            for path in beam:
                left, left_cost = _move(path.left, low, strike.place.tick, _LEFT_LEAP_COST)
                right, right_cost = _move(path.right, high, strike.place.tick, _RIGHT_LEAP_COST)
                paths.append(_Path(path.cost + cost + left_cost + right_cost, left, right, count, path))
        beam = sorted(paths, key=lambda path: path.cost)[:_BEAM_WIDTH]
    right_hand, left_hand = [], []
    path = beam[0]
    for strike, notes in zip(reversed(strikes), reversed(ordered), strict=True):
        left_hand.append(Strike(strike.place, tuple(notes[: path.left_count])))
        right_hand.append(Strike(strike.place, tuple(notes[path.left_count :])))
        path = path.earlier or path
    return (
        [strike for strike in reversed(right_hand) if strike.notes],
        [strike for strike in reversed(left_hand) if strike.notes],
    )


def _stretch(pitches: list[int]) -> float:
    if not pitches:
        return 0.0
    span = pitches[-1] - pitches[0]
    return 0.05 * span + 2.5 * max(0, span - _REACH_SEMITONES) + 3.0 * max(0, len(pitches) - 4)


def _move(hand: _Hand, pitches: list[int], tick: int, leap_cost: float) -> tuple[_Hand, float]:
    """A leap costs less the more time there is for it."""
    if not pitches:
        return hand, 0.0
    centre = fmean(pitches)
    free_beats = (tick - hand.last_tick) / TICKS_PER_BEAT
    cost = leap_cost * (centre - hand.centre) ** 2 / (1.0 + 2.0 * free_beats)
    return _Hand(0.7 * centre + 0.3 * hand.centre, tick), cost
