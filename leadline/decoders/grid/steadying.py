"""Evens the beats out: exactly where they were played to a click, and a little where they are faint."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from leadline.decoders.grid.beats import Pulse
from leadline.decoders.grid.click import fit_click
from leadline.decoders.grid.plateaus import find_plateaus, typical_seconds
from leadline.decoders.grid.stretches import FITTING_OCTAVES, Stretch
from leadline.decoders.grid.tempos import departures, is_even
from leadline.music.analysis import Motion
from leadline.music.units import Floats

# Part of a piece needs this many beats to pass for a click, since a short run of any playing looks even.
FEWEST_CLICKED_BEATS = 12
# A click that changes by less than a step shows as two lines of beats, each straight to within this.
STRAIGHT_SECONDS = 0.008
CLEAR_BEAT, PAUSE_BEATS = 0.5, 2.2
# This many beats either side of a step may be misheard. Two clicks meet if they come this near.
STEP_BEATS, MEETING_SECONDS = 6, 0.02
# A beat this much longer than those of both clicks was held, so they need not meet.
HELD_RATIO = 1.15
# Where no step of tempo was heard, beats this long against the click's only follow a rhythm across it.
CROSS_RHYTHMS, CROSS_RHYTHM_ERROR = np.array([2 / 3, 3 / 4, 4 / 3, 3 / 2]), 0.015
FEWEST_NUDGED_BEATS, SMALLEST_NUDGE = 16, 0.012


def steadied(pulse: Pulse, first_sound_seconds: float | None, stretches: Sequence[Stretch]) -> Floats:
    """The first sound, if given, settles a doubt between a click's beats and its off-beats."""
    seconds, weights = _smoothed(pulse.seconds, pulse.weights), pulse.weights
    click = fit_click(pulse.seconds, weights, first_sound_seconds) if _may_be_one_click(stretches) else None
    if click and _is_left(seconds, weights, 60 / click.tempo_bpm):
        click = None
    if click and len(stretches) == 1:
        free = [one for one in click.free_passages if not _is_cross_rhythm(seconds[one], click.tempo_bpm)]
        click = replace(click, free_passages=tuple(free))
    if click and click.throughout:
        return click.evened(seconds)
    # Beats of another tempo meet the click now and then, and would tilt it.
    if click and len(stretches) == 1:
        seconds = click.evened(seconds)
        weights = np.interp(seconds, pulse.seconds, weights)
    evened, done = seconds[:0], 0
    for first, last in _runs_in_time(seconds, weights):
        run = slice(first, last + 1)
        if last - first < FEWEST_CLICKED_BEATS:
            continue
        if pulse.is_rubato and not _is_straight(seconds[run]):
            continue
        click = fit_click(seconds[run], weights[run], is_part=True)
        if click and click.throughout:
            clicks = seconds[run] if is_even(seconds[run]) else click.evened(seconds[run])
            evened, done = _joined(evened, seconds[done:first], clicks), last + 1
    return np.concatenate([evened, seconds[done:]])


def _may_be_one_click(stretches: Sequence[Stretch]) -> bool:
    """One click would swallow a passage that is meant to be counted at half its rate, or in triplets."""
    is_meant = any(stretch.stated_bpm or stretch.meter for stretch in stretches)
    return not is_meant or bool(
        np.ptp(np.log2([stretch.level_bpm for stretch in stretches])) < FITTING_OCTAVES
    )


def _is_cross_rhythm(seconds: Floats, tempo_bpm: float) -> bool:
    ratio = typical_seconds(seconds) * tempo_bpm / 60 if len(seconds) > 1 else 1.0
    return bool(np.abs(ratio / CROSS_RHYTHMS - 1).min() < CROSS_RHYTHM_ERROR)


def _joined(before: Floats, between: Floats, click: Floats) -> Floats:
    """Where one click gives way to another they share a beat, and the later one goes on from it."""
    join = np.diff(np.concatenate([before[-2:], between, click[:2]]))
    if len(before) and len(between) <= STEP_BEATS and join.max() < HELD_RATIO * max(join[0], join[-1]):
        steps = np.arange(-STEP_BEATS, STEP_BEATS + 1)
        ends, starts = (
            before[-1] + steps * (before[-1] - before[-2]),
            click[0] + steps * (click[1] - click[0]),
        )
        # Of two places where they meet, the one nearer to where each was heard.
        misses = np.abs(ends[:, None] - starts) + 0.002 * (np.abs(steps[:, None]) + np.abs(steps))
        end, start = np.unravel_index(misses.argmin(), misses.shape)
        if abs(ends[end] - starts[start]) < MEETING_SECONDS:
            count = len(click) - int(steps[start])
            later = ends[end] + np.arange(1, count) * (click[1] - click[0])
            return np.concatenate([before[: -STEP_BEATS - 1], ends[: end + 1], later])
    earlier = np.concatenate([before, between])
    return np.concatenate([earlier[earlier < click[0] - 0.4 * (click[1] - click[0])], click])


def _is_left(seconds: Floats, weights: Floats, beat_seconds: float) -> bool:
    """Whether the beats slow down clearly or pause, so that it is by chance if they meet the click again."""
    return bool(np.diff(seconds).max() > PAUSE_BEATS * beat_seconds) or any(
        one.motion == Motion.RITARDANDO and weights[one.first : one.last + 1].mean() > CLEAR_BEAT
        for one in departures(seconds, weights, 0, beat_seconds)
    )


def _runs_in_time(seconds: Floats, weights: Floats) -> list[tuple[int, int]]:
    """The first and last beat of each run at one tempo, short of any ritardando or fermata."""
    found: list[tuple[int, int]] = []
    for plateau in find_plateaus(seconds, weights):
        inner = departures(seconds[: plateau.last + 1], weights, plateau.first, plateau.beat_seconds)
        edges = [plateau.first, *(edge for one in inner for edge in (one.first, one.last)), plateau.last]
        for first, last in zip(edges[::2], edges[1::2], strict=True):
            found += pairwise([first, *(first + at for at in _nudges(seconds[first : last + 1])), last])
    return found


def _nudges(seconds: Floats) -> list[int]:
    """The beats at which one click gives way to a slightly different one; none unless clicks explain all."""
    if len(seconds) <= 2 * FEWEST_NUDGED_BEATS or _is_straight(seconds):
        return []
    bend = np.abs(seconds - np.linspace(seconds[0], seconds[-1], len(seconds)))
    at = FEWEST_NUDGED_BEATS + int(bend[FEWEST_NUDGED_BEATS:-FEWEST_NUDGED_BEATS].argmax())
    edges = [
        0,
        *_nudges(seconds[: at + 1]),
        at,
        *(at + later for later in _nudges(seconds[at:])),
        len(seconds) - 1,
    ]
    ratios = np.diff(np.log(np.diff(seconds[edges]) / np.diff(edges)))
    is_clicked = all(_is_straight(seconds[first : last + 1]) for first, last in pairwise(edges))
    return edges[1:-1] if is_clicked and np.abs(ratios).min() > SMALLEST_NUDGE else []


def _is_straight(seconds: Floats) -> bool:
    places = np.arange(len(seconds))
    errors = seconds - np.polyval(np.polyfit(places, seconds, 1), places)
    return bool(np.quantile(np.abs(errors), 0.85) < STRAIGHT_SECONDS)


def _smoothed(seconds: Floats, weights: Floats) -> Floats:
    """A faint beat moves to midway between its neighbours; a clear one hardly moves, and stays by a step."""
    bends = np.abs(np.diff(seconds, 2)) / 2
    trust = np.clip(weights[1:-1], 0.05, 0.75)
    trust = np.where((bends > 0.025) & (weights[1:-1] > 0.25), 1, trust)
    smoothed = seconds.copy()
    for _ in range(3):
        smoothed[1:-1] = trust * seconds[1:-1] + (1 - trust) * (smoothed[:-2] + smoothed[2:]) / 2
    return smoothed.clip(0)
