"""Chooses between a tempo, its half and its double, from the bars that a first count gave."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from leadline.decoders.grid.bars import Bars
from leadline.decoders.grid.beats import Pulse
from leadline.decoders.grid.cues import Cues, frames_at
from leadline.decoders.grid.groove import (
    RATIOS,
    TRAIT_WEIGHTS,
    USUAL_BPM,
    backbeat,
    division_shares,
    has_backbeat,
    level_traits,
)
from leadline.decoders.grid.note_values import note_values
from leadline.decoders.grid.stretches import Stretch, chance_of
from leadline.decoders.grid.triple_time import are_eighths_of_three_four, in_eighths, quick_threes
from leadline.music.meter import Meter
from leadline.music.units import Floats, median_bpm
from leadline.options import FASTEST_BPM, SLOWEST_BPM

# Against the log chance that the method itself gives a tempo.
TRAIT_WEIGHT, PRIOR_WEIGHT = 0.25, 0.15
# Of 807 songs in 4/4 of McGill Billboard. Spreads are in octaves; a faster song's chords last more beats.
TEMPO_SPREAD, USUAL_CHORD_BEATS, CHORD_SLOPE, CHORD_SPREAD = 0.41, 4.7, 0.69, 0.65
DOUBT = 0.01
# Nats. 2/4 is rare, so the same bars are likelier in 4/4 at double the tempo.
IN_TWO_REWARD = 1.2
# The model doubles a slow song far more often than it halves a fast one; those have no backbeat.
SLOW_REWARD, SLOW_BPM, SLOW_CHORD_BEATS = 0.9, (55, 100), (4.2, 14)
UNMARKED_BACKBEATS = (0.1, 0.3)
# Straight eighths at twice this tempo, with no backbeat, are a ballad's sixteenths.
BALLAD_REWARD, BALLAD_BPM = 1.6, 78
# A copyist doubles the tempo of a slow piece in even eighths with no backbeat, and writes quarters.
PLAIN_REWARD, PLAIN_BPM, FAINTEST_NOTES = 1.5, 66, 0.08
# Likewise where the accompaniment only marks the beats, with two chords to the bar: those are half notes.
SPARSE_BPM, SPARSE_NOTES, TWO_CHORDS_BEATS = 78, 0.3, (1.2, 2.6)
# Or where it marks nothing between them, and a tune has this share of their halves. In thirds, they are bars.
UNMARKED, TUNE_NOTES, FASTEST_BARS_BPM = 0.2, 0.2, 62
# A tune that plays between every two beats shows this strongly among the onsets.
TUNES_OWN_ONSETS = 0.6
# For one of those two signs, and for both.
SPARSE_REWARDS = (3.6, 4.8)
# Free playing has no groove to judge by.
RUBATO_REWARD = 3.0
CLOSE_CALL = 0.7
# For a tempo out of range, and for another level of a bar that does not halve.
UNLIKELY, RANGE_LEEWAY = 5.0, 1.04
# A dotted beat is seldom faster than this, so such beats are its eighths.
FASTEST_DOTTED_BPM = 150


class Level(NamedTuple):
    stretch: Stretch
    other_ratio: float = 2.0
    """The next likeliest tempo, against the one chosen."""
    is_close: bool = False
    other_meter: Meter | None = None
    """A meter that would count the same beats otherwise, and is nearly as likely."""


def choose_level(cues: Cues, stretch: Stretch, pulse: Pulse, bars: Bars) -> Level:
    """`bars` are those heard at those beats with no meter stated."""
    heard = max(set(bars.meters), key=lambda meter: (bars.meters.count(meter), meter.numerator))
    may_be_three_four = stretch.meter in (None, Meter(3, 4)) and cues.beats.tempo is not None
    if may_be_three_four and are_eighths_of_three_four(cues, pulse, heard):
        return Level(replace(stretch, level_bpm=stretch.level_bpm / 2, meter=Meter(3, 4)))
    if stretch.meter and (ratio := _ratio_for(stretch.meter, heard, stretch.level_bpm)):
        return Level(replace(stretch, level_bpm=ratio * stretch.level_bpm), 2 if ratio < 1 else 0.5)
    if cues.beats.tempo is None:
        # A classic method is its own judge of the level.
        return Level(
            stretch, 0.5 if (cues.beats.alternative_tempo_bpm or USUAL_BPM) < stretch.level_bpm else 2.0
        )
    seconds, threes = pulse.seconds, None
    if not stretch.meter:
        threes = quick_threes(cues, seconds, bars)
        if eighths := in_eighths(cues, stretch, seconds, bars, heard, threes):
            return Level(eighths, 0.5 if eighths.counts_eighths else 2.0)
        # A waltz's bars do not go in threes.
        if not pulse.is_rubato and heard != Meter(9, 8) and _are_bars_in_three(cues, seconds):
            return Level(replace(stretch, level_bpm=3 * stretch.level_bpm, meter=Meter(3, 4)), 0.5)
    scores = _scores(cues, stretch, seconds, bars, heard)
    scores[1] += RUBATO_REWARD * pulse.is_rubato
    other, best = np.argsort(scores)[-2:]
    chosen = replace(stretch, level_bpm=float(RATIOS[best] * stretch.level_bpm))
    other_ratio = 2.0 if other > best else 0.5
    is_close = bool(scores[best] - scores[other] < CLOSE_CALL)
    return Level(chosen, other_ratio, is_close, Meter(6, 8) if threes else None)


def _scores(cues: Cues, stretch: Stretch, seconds: Floats, bars: Bars, heard: Meter) -> Floats:
    """The log chance of each of `RATIOS`."""
    tempi_bpm = RATIOS * median_bpm(seconds)
    scores = np.log([chance_of(cues.beats, stretch, stretch.heard_bpm * ratio) + DOUBT for ratio in RATIOS])
    scores += TRAIT_WEIGHT * level_traits(cues, seconds, bars.places) @ TRAIT_WEIGHTS
    chord_beats = 1 / (cues.chord_changes(seconds).mean() + 0.05)
    scores += PRIOR_WEIGHT * _usualness(tempi_bpm, RATIOS * chord_beats)
    scores[2] += IN_TWO_REWARD * (heard == Meter(2, 4))
    scores[0] += _slowness(cues, seconds, tempi_bpm[0], chord_beats)
    scores[2] += _plainness(cues, seconds, tempi_bpm[1], chord_beats)
    is_in_range = (tempi_bpm > SLOWEST_BPM / RANGE_LEEWAY) & (tempi_bpm < FASTEST_BPM * RANGE_LEEWAY)
    scores[[0, 2]] -= UNLIKELY * (~is_in_range[[0, 2]] + 0.0 + (heard.is_compound or heard.beats_per_bar % 2))
    return np.asarray(scores)


def _slowness(cues: Cues, seconds: Floats, halved_bpm: float, chord_beats: float) -> float:
    """Nats for half the tempo, where quick beats have no backbeat."""
    if not SLOW_BPM[0] < halved_bpm < SLOW_BPM[1]:
        return 0.0
    is_plain = np.interp(backbeat(cues, seconds), UNMARKED_BACKBEATS, (1, 0))
    reward = SLOW_REWARD * (SLOW_CHORD_BEATS[0] < chord_beats < SLOW_CHORD_BEATS[1])
    division = cues.beats.division
    if halved_bpm > BALLAD_BPM and division is not None and division[frames_at(seconds[:-1]), 0].mean() > 0.5:
        reward = BALLAD_REWARD
    return float(reward * is_plain)


def _plainness(cues: Cues, seconds: Floats, tempo_bpm: float, chord_beats: float) -> float:
    """Nats for double the tempo, where slow beats have no backbeat and no sixteenths."""
    halves, quarters = division_shares(cues, seconds)
    if quarters > FAINTEST_NOTES or has_backbeat(cues, seconds):
        return 0.0
    is_sparse = tempo_bpm < SPARSE_BPM and halves < SPARSE_NOTES
    if is_sparse and (signs := _signs_of_half_notes(cues, seconds, halves, chord_beats)):
        return SPARSE_REWARDS[signs - 1]
    return PLAIN_REWARD * (tempo_bpm < PLAIN_BPM and halves > FAINTEST_NOTES)


def _signs_of_half_notes(cues: Cues, seconds: Floats, halves: float, chord_beats: float) -> int:
    """Two chords to the bar; a tune in quarters. `halves` is how strongly anything strikes between beats."""
    tune = note_values(cues.key_loudness, seconds)
    if tune.thirds >= tune.halves + TUNE_NOTES:
        return 0
    has_two_chords = TWO_CHORDS_BEATS[0] < chord_beats < TWO_CHORDS_BEATS[1]
    is_unmarked = has_two_chords or halves < max(UNMARKED, TUNES_OWN_ONSETS * tune.halves)
    return int(has_two_chords) + int(tune.halves > TUNE_NOTES and is_unmarked)


def _are_bars_in_three(cues: Cues, seconds: Floats) -> bool:
    """Whether slow beats are a waltz's bars, whose other beats only the tune plays."""
    if median_bpm(seconds) > FASTEST_BARS_BPM or has_backbeat(cues, seconds):
        return False
    values = note_values(cues.key_loudness, seconds)
    is_unmarked = division_shares(cues, seconds)[0] < max(UNMARKED, TUNES_OWN_ONSETS * values.thirds)
    return is_unmarked and values.thirds > values.halves + TUNE_NOTES


def _usualness(tempi_bpm: Floats, chord_beats: Floats) -> Floats:
    """The log chance of each tempo with a new root after that many beats."""
    octaves = np.log2(tempi_bpm / USUAL_BPM)
    chord_octaves = np.log2(chord_beats / USUAL_CHORD_BEATS) - CHORD_SLOPE * octaves
    return np.asarray(
        -0.5 * ((octaves / TEMPO_SPREAD) ** 2 + (chord_octaves.clip(-1.5, 1.5) / CHORD_SPREAD) ** 2)
    )


def _ratio_for(stated: Meter, heard: Meter, tempo_bpm: float) -> float | None:
    """The beat of the stated meter against the beat heard; None where the meter leaves that open."""
    if stated.denominator == 2:
        return 0.5 if heard.beats_per_bar != stated.numerator and tempo_bpm >= 2 * SLOWEST_BPM else 1.0
    if stated.is_compound and not heard.is_compound:
        if tempo_bpm > FASTEST_DOTTED_BPM or (heard == Meter(3, 4) and tempo_bpm >= 3 * SLOWEST_BPM):
            return 1 / 3
        return 2 / 3 if heard == Meter(3, 4) and tempo_bpm >= 1.5 * SLOWEST_BPM else 1.0
    if stated == Meter(3, 4) and heard.is_compound and heard.beats_per_bar != 3:
        return 3.0 if 3 * tempo_bpm <= FASTEST_BPM else 1.5
    return None if stated == Meter(4, 4) else 1.0
