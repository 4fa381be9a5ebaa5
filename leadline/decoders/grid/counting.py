"""One count of a recording: beats at the stretches' levels, then their bars."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from leadline.decoders.grid.bars import Bars, find_bars
from leadline.decoders.grid.beats import Pulse
from leadline.decoders.grid.cues import Cues, frames_at, peaks_at
from leadline.decoders.grid.division import find_division
from leadline.decoders.grid.doubts import Doubts, find_doubts
from leadline.decoders.grid.downbeats import anchor_beats
from leadline.decoders.grid.groove import division_shares
from leadline.decoders.grid.meters import EDGE_SECONDS, meter_scores
from leadline.decoders.grid.stretches import Stretch, stretch_of_each
from leadline.evidence.axes import FRAME_RATE_HZ
from leadline.music.analysis import Feel
from leadline.music.meter import Meter
from leadline.music.units import Floats, median_bpm

# Nats. Free playing is often miscounted by a beat, and an odd bar then saves all that follows.
SHORT_BAR_COST, SHORT_BAR_COST_IN_RUBATO = 40.0, 8.0
# A user who states the meter wants an odd bar only where it is beyond doubt.
STATED_SHORT_BAR_COST = 60.0
# A new section may well have a new meter.
SHORT_BAR_COST_AT_STEP = 8.0
PAUSE_SECONDS, SHORT_BAR_COST_AFTER_TALK = 2.0, 0.5
# A beat, for a meter that only a downbeat hint would bring in.
OTHER_METER_COST = 1.0
PLAIN_TWO_BEAT_COST, BRISK_BPM, FAINTEST_OFF_BEAT = 1.2, 92, 0.5
# Most pieces open on a downbeat. This settles a tie, as between beats one and three; a pickup outweighs it.
OPENING_REWARD, OPENING_SECONDS = 10.0, 0.06
# A metronome's ticks differ by less than this, and its first by more.
SAME_TICK, OTHER_TICK = 0.03, 0.05
TICK_REWARD = 8.0


@dataclass(frozen=True)
class Count:
    seconds: Floats
    bars: Bars
    feel: Feel
    doubts: Doubts


def count_bars(
    pulse: Pulse,
    cues: Cues,
    stretches: Sequence[Stretch],
    feel: Feel | None = None,
    downbeats: Sequence[float] = (),
) -> Count:
    """`feel` and `downbeats` are the user's, the latter on the evidence's clock."""
    seconds = pulse.seconds
    is_compound, feel = find_division(seconds, cues, stretches, feel)
    meters, heard = meter_scores(seconds, cues, stretches, is_compound)
    scores = downbeat_scores(pulse, cues, stretches)
    if Meter(2, 4) in meters and _has_two_chords_not_two_beats(pulse, cues, stretches):
        heard[:, meters.index(Meter(2, 4))] -= PLAIN_TWO_BEAT_COST
    is_stated = np.array([stretch.meter_is_stated for stretch in stretches])[
        stretch_of_each(stretches, seconds)
    ]
    costs = np.where(is_stated, STATED_SHORT_BAR_COST, SHORT_BAR_COST)
    if pulse.is_rubato:
        costs *= SHORT_BAR_COST_IN_RUBATO / SHORT_BAR_COST
    for stretch in stretches[1:]:
        costs[np.abs(seconds - stretch.first_frame / FRAME_RATE_HZ) < EDGE_SECONDS] = SHORT_BAR_COST_AT_STEP
    # After talk, a new piece may start on any beat.
    in_talk = cues.is_talk.take(frames_at((seconds[1:] + seconds[:-1]) / 2), mode="clip")
    costs[1:][in_talk & (np.diff(seconds) > PAUSE_SECONDS)] = SHORT_BAR_COST_AFTER_TALK
    bars = find_bars(scores, meters, heard, costs, ())
    if downbeats:
        # The hints move the barlines, and leave the meter as it was heard.
        kept = np.array([[one == meter for one in meters] for meter in bars.meters])
        anchors = anchor_beats(seconds, downbeats, bars.bar_beats)
        bars = find_bars(scores, meters, heard - OTHER_METER_COST * ~kept, costs, anchors)
    return Count(seconds, bars, feel, Doubts() if downbeats else find_doubts(bars, scores, meters, heard))


def downbeat_scores(pulse: Pulse, cues: Cues, stretches: Sequence[Stretch]) -> Floats:
    seconds = pulse.seconds
    scores = cues.downbeat_scores(seconds)
    # The method says whether a beat starts a bar, and nothing of the places between its beats.
    is_recounted = np.array([one.has_unheard_beats for one in stretches])[stretch_of_each(stretches, seconds)]
    scores += is_recounted * np.log(peaks_at(cues.beats.beat, seconds).clip(0.02, 0.5) / 0.5)
    scores[0] += OPENING_REWARD * (abs(seconds[0] - cues.sound_seconds[0]) < OPENING_SECONDS)
    return np.asarray(scores + TICK_REWARD * _is_other_tick(seconds, cues))


def _has_two_chords_not_two_beats(pulse: Pulse, cues: Cues, stretches: Sequence[Stretch]) -> bool:
    """A brisk 2/4 has an oom-pah. Without one, a downbeat on every other beat is 4/4 with two chords."""
    if pulse.is_rubato or len(pulse.seconds) < 4 or any(stretch.meter for stretch in stretches):
        return False
    is_brisk = median_bpm(pulse.seconds) > BRISK_BPM
    return bool(is_brisk and division_shares(cues, pulse.seconds)[0] < FAINTEST_OFF_BEAT)


def _is_other_tick(seconds: Floats, cues: Cues) -> Floats:
    """1 at the beats that stand out, if all the others are one sound, as a metronome's are."""
    sounds = peaks_at(cues.levels, seconds)
    distances = np.abs(sounds - np.median(sounds, axis=0)).mean(axis=1)
    is_other = distances > max(OTHER_TICK, 3 * np.median(distances))
    is_dry = np.median(cues.levels.mean(axis=1)) < 0.25 * np.median(sounds.mean(axis=1))
    return np.asarray(is_other * float(is_dry and np.median(distances) < SAME_TICK and is_other.mean() > 0.1))
