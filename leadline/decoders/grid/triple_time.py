"""Signs that the beats which were counted are the eighths of 3/4, 3/8 or a compound meter."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from leadline.decoders.curves import autocorrelations
from leadline.decoders.grid.bars import Bars
from leadline.decoders.grid.beats import Pulse
from leadline.decoders.grid.cues import Cues, peaks_at
from leadline.decoders.grid.eighths import FASTEST_QUARTERS_BPM
from leadline.decoders.grid.groove import division_shares, has_backbeat
from leadline.decoders.grid.meters import odds_of_lengths
from leadline.decoders.grid.stretches import Stretch
from leadline.music.meter import Meter
from leadline.music.units import Floats, median_bpm

# In 3/8, the root changes this surely on three dotted beats in four.
LEAST_CHANGE, FEWEST_DOTTED_BEATS = 0.45, 6
# In McGill Billboard, all 32 songs with threes at over this rate are compound. A waltz may be as quick, so
# the root must also change this seldom from one three to the next.
SLOWEST_EIGHTHS_BPM, MOST_CHANGES, LEAST_TRIPLE_SHARE = 168, 0.4, 0.8
# Up to these, it is a close call.
DOUBTFUL_BPM, DOUBTFUL_CHANGES = 150, 0.6
# Chords must change this many times as surely on every third dotted beat as on every second.
IN_NINE_RATIO = 1.3
FEWEST_PAIRED_BEATS, SLOWEST_PAIRS_BPM = 18, 45
# Barlines or chords must correlate this much better after six beats than after three, four or eight.
CLEARLY_SIX = 0.3
# And the bass, all onsets, the chords and the beats' own strength, after two and four than after three.
CLEARLY_PAIRED, PAIRING_WEIGHTS = 0.3, (1, 1, 1, 0.5)
# A waltz may accent every other beat too, but then has notes between them.
FAINTEST_SIXTEENTHS = 0.3
_SIMPLE_METERS, _BASS = (Meter(2, 4), Meter(3, 4), Meter(4, 4)), slice(0, 2)


class QuickThrees(NamedTuple):
    bpm: float
    changes: float
    """The mean chance that the root changes from one three to the next."""

    @property
    def are_eighths(self) -> bool:
        return self.bpm > SLOWEST_EIGHTHS_BPM and self.changes < MOST_CHANGES


def quick_threes(cues: Cues, seconds: Floats, bars: Bars) -> QuickThrees | None:
    """For a 3/4 whose beats are so quick, and chords so slow, that it may be a compound meter."""
    barlines, bpm = seconds[bars.places == 0], median_bpm(seconds)
    is_triple = bars.meters.count(Meter(3, 4)) > LEAST_TRIPLE_SHARE * len(seconds)
    if bpm <= DOUBTFUL_BPM or not is_triple or len(barlines) < FEWEST_DOTTED_BEATS:
        return None
    changes = cues.chord_changes(barlines)[1:-1]
    # With no chords at all, as in a metronome, their rate says nothing.
    is_slow = changes.max() > LEAST_CHANGE and changes.mean() < DOUBTFUL_CHANGES
    return QuickThrees(bpm, float(changes.mean())) if is_slow else None


def in_eighths(
    cues: Cues, stretch: Stretch, seconds: Floats, bars: Bars, heard: Meter, threes: QuickThrees | None
) -> Stretch | None:
    """Three beats too fast for 3/4, or a dotted beat, are a bar of 3/8 unless they join into 6/8 or 9/8."""
    is_fast_triple = heard == Meter(3, 4) and median_bpm(seconds) > FASTEST_QUARTERS_BPM
    is_fast_triple |= bool(threes and threes.are_eighths)
    dotted = seconds[bars.places == 0] if is_fast_triple else seconds
    if not (is_fast_triple or heard.is_compound) or len(dotted) < FEWEST_DOTTED_BEATS:
        return None
    changes = cues.chord_changes(dotted)[1:-1]
    if np.quantile(changes, 0.25) > LEAST_CHANGE and not has_backbeat(cues, dotted):
        eighths_bpm = stretch.level_bpm * (1 if is_fast_triple else 3)
        return replace(stretch, level_bpm=eighths_bpm, meter=Meter(3, 8, (3,)))
    if not is_fast_triple:
        return None
    in_two, in_three = (max(changes[first::step].mean() for first in range(step)) for step in (2, 3))
    meter = Meter(9, 8) if in_three > max(IN_NINE_RATIO * in_two, LEAST_CHANGE) else Meter(6, 8)
    return replace(stretch, level_bpm=stretch.level_bpm / 3, meter=meter)


def are_eighths_of_three_four(cues: Cues, pulse: Pulse, heard: Meter) -> bool:
    """Whether the bars have six beats, in three pairs. They were first counted in two, three or four."""
    # Free beats were fitted to bars of three or four, which hides a bar of six.
    seconds = pulse.seconds if pulse.stiff_seconds is None else pulse.stiff_seconds
    if heard not in _SIMPLE_METERS or len(seconds) < FEWEST_PAIRED_BEATS:
        return False
    if 60 / np.median(seconds[2:] - seconds[:-2]) < SLOWEST_PAIRS_BPM:
        return False
    scores, changes = cues.downbeat_scores(seconds), cues.chord_changes(seconds)
    has_bars_of_six = _comes_in_sixes(scores)
    if has_bars_of_six and heard.beats_per_bar != 3 and _pairs_repeat_in_threes(cues, seconds, scores):
        return True
    return (has_bars_of_six or _comes_in_sixes(changes)) and _are_accented_in_pairs(cues, seconds, changes)


def _pairs_repeat_in_threes(cues: Cues, seconds: Floats, downbeat_scores: Floats) -> bool:
    first = int(downbeat_scores[1::2].mean() > downbeat_scores[::2].mean())
    in_four, in_three = odds_of_lengths(seconds[first::2], cues, np.array([4, 3])).mean(axis=0)
    return bool(in_three > in_four)


def _are_accented_in_pairs(cues: Cues, seconds: Floats, chord_changes: Floats) -> bool:
    rises = peaks_at(cues.rises, seconds)
    marks = (rises[:, _BASS], rises, chord_changes, peaks_at(cues.beats.beat, seconds))
    two, three, four = np.dot(PAIRING_WEIGHTS, [autocorrelations(mark, (2, 3, 4)) for mark in marks])
    is_paired = (two + four) / 2 - three > CLEARLY_PAIRED
    return bool(is_paired and division_shares(cues, seconds)[0] < FAINTEST_SIXTEENTHS)


def _comes_in_sixes(marks: Floats) -> bool:
    six, *others = autocorrelations(marks, (6, 3, 4, 8))
    return bool(six - max(*others, 0) > CLEARLY_SIX)
