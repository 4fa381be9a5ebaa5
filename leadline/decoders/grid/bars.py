"""Numbers the beats: the place-in-the-bar half of the bar-pointer model, and the meter and feel."""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial

import numpy as np

from leadline.decoders.curves import logit, span_means
from leadline.decoders.viterbi import best_path
from leadline.evidence.axes import FRAME_RATE_HZ
from leadline.evidence.harmony import ChordEvidence
from leadline.evidence.rhythm import BeatEvidence
from leadline.music.analysis import Feel
from leadline.music.meter import Meter
from leadline.music.units import Floats, Ints
from leadline.options import AnalysisOptions

# Nats. Two beats to the bar must be heard clearly, since every 4/4 bar half fits it.
COST_PER_BEAT = {2: 0.4, 3: 0.0, 4: 0.0}
SHORT_BAR_COST = 22.0
METER_CHANGE_COST = 28.0
# A user who states the meter wants an odd bar only where it is beyond doubt.
HINTED_SHORT_BAR_COST = 60.0
CHORD_CHANGE_WEIGHT = 2.5
FASTEST_COMPOUND_BPM = 135
THIRDS_WEIGHT = 2.0
# Most pieces open on a downbeat. This settles a tie, as between beats one and three; a pickup outweighs it.
OPENING_REWARD = 10.0
OPENING_SECONDS = 0.06


@dataclass(frozen=True)
class Bars:
    places: Ints
    """Each beat's place in its bar, from 0."""
    meter: Meter
    feel: Feel


def find_bars(
    beat_seconds: Floats,
    beats: BeatEvidence,
    chords: ChordEvidence,
    first_sound_seconds: float,
    hints: AnalysisOptions,
    downbeat: float | None,
) -> Bars:
    """`downbeat` is the hint on the evidence's clock."""
    if not len(beat_seconds):
        return Bars(np.zeros(0, int), hints.meter or Meter(), hints.feel or Feel.STRAIGHT)
    compound, feel = _division(beat_seconds, beats, hints)
    scores = _downbeat_scores(beat_seconds, beats, chords)
    scores[0] += OPENING_REWARD * (abs(beat_seconds[0] - first_sound_seconds) < OPENING_SECONDS)
    costs = {2: 0.0, 3: 0.1, 4: 0.0} if compound else COST_PER_BEAT
    if stated := hints.meter.beats_per_bar if hints.meter else beats.beats_per_bar:
        costs = {stated: 0.0}
    count = partial(_places, costs, HINTED_SHORT_BAR_COST if hints.meter else SHORT_BAR_COST)
    places = count(scores)
    if downbeat is not None:
        usual = _usual_length(places, costs)
        places = _anchored(places, scores, count, _beat_of_hint(beat_seconds, downbeat, usual), usual)
    usual = _usual_length(places, costs)
    meter = Meter(usual * 3, 8) if compound else Meter(usual, 4)
    return Bars(places, hints.meter or meter, feel)


def _division(beat_seconds: Floats, evidence: BeatEvidence, hints: AnalysisOptions) -> tuple[bool, Feel]:
    """Whether the meter is compound, and the feel. A compound meter's eighths are even, so it is straight."""
    straight, swing, compound = 1.0, 0.0, 0.0
    if evidence.division is not None:
        first, last = (beat_seconds[[0, -1]].clip(0) * FRAME_RATE_HZ).astype(int)
        straight, swing, compound = evidence.division[first : last + 1].mean(axis=0)
        # Where the method half takes the beat's thirds for beats, its "straight" means compound.
        doubt = min(1.0, THIRDS_WEIGHT * _strength_of_thirds(beat_seconds, evidence.beat))
        straight, compound = straight * (1 - doubt), compound + straight * doubt
    in_threes = swing + compound > straight
    if hints.meter:
        is_compound = hints.meter.is_compound
    else:
        slow = 60 / np.median(np.diff(beat_seconds)) < FASTEST_COMPOUND_BPM
        is_compound = bool(in_threes and compound > swing and slow and not hints.feel)
    return is_compound, hints.feel or (Feel.SWING if in_threes and not is_compound else Feel.STRAIGHT)


def _strength_of_thirds(beat_seconds: Floats, strength: Floats) -> float:
    """By how much both thirds of the beat are stronger than its half, against the beat itself."""
    at = (
        beat_seconds[:-1] + np.array([[0], [1 / 3], [1 / 2], [2 / 3]]) * np.diff(beat_seconds)
    ) * FRAME_RATE_HZ
    beat, first, half, second = strength.take(at.round().astype(int), mode="clip").mean(axis=1)
    return max(0.0, float((min(first, second) - half) / (beat + 1e-6)))


def _downbeat_scores(beat_seconds: Floats, beats: BeatEvidence, chords: ChordEvidence) -> Floats:
    """Per beat, the log odds that it starts a bar."""
    frames = np.round(beat_seconds * FRAME_RATE_HZ).astype(int)
    roots = span_means(chords.chord.sum(axis=2), beat_seconds * chords.frame_rate_hz)
    change = np.pad(np.abs(np.diff(roots, axis=0)).sum(axis=1) / 2, 1)
    scores = CHORD_CHANGE_WEIGHT * (change - change.mean())
    if beats.downbeat is None:
        return np.asarray(2 * scores)
    return np.asarray(scores + logit(beats.downbeat.take(frames, mode="clip"), floor=0.01))


def _places(costs: dict[int, float], short_bar_cost: float, scores: Floats) -> Ints:
    length, place = np.array([(beats, place) for beats in costs for place in range(beats)]).T
    same_meter, ends_bar = length[:, None] == length, (place == length - 1)[:, None]
    transitions = np.select(
        [
            same_meter & ((place[:, None] + 1) % length == place),
            same_meter & (place == 0),
            ends_bar & (place == 0),
        ],
        [0.0, -short_bar_cost, -METER_CHANGE_COST],
        -np.inf,
    )
    emissions = scores[:, None] * (place == 0) - [costs[beats] for beats in length]
    places = place[best_path(emissions, transitions)]
    # A bar of one beat reads better as a longer bar before it.
    for index in np.flatnonzero((places[1:-1] == 0) & (places[2:] == 0)) + 1:
        places[index] = places[index - 1] + 1
    return np.asarray(places)


def _anchored(
    places: Ints, scores: Floats, count: Callable[[Floats], Ints], anchor: int, bar_beats: int
) -> Ints:
    """Move every barline by what the hint moves its own, rather than squeeze in two odd bars.

    If the hint instead brings its stretch between odd bars into line with the rest, only that stretch moves.
    """
    moved = np.concatenate([np.zeros(places[anchor]), scores])[: len(scores)]
    stretches = np.searchsorted(_after_odd_bars(places, bar_beats), np.arange(len(places)), "right")
    moved_alone = np.where(stretches == stretches[anchor], moved, scores)
    moved[anchor] = moved_alone[anchor] = 1e3
    anchored = min(count(moved), count(moved_alone), key=lambda one: len(_after_odd_bars(one, bar_beats)))
    return np.asarray((np.arange(len(places)) - anchor) % bar_beats) if anchored[anchor] else anchored


def _beat_of_hint(beat_seconds: Floats, downbeat: float, bar_beats: int) -> int:
    """A hint beyond the beats is brought among them by whole bars."""
    nearest = int(np.abs(beat_seconds - downbeat).argmin())
    beyond = round((downbeat - beat_seconds[nearest]) / np.median(np.diff(beat_seconds)))
    anchor = nearest + (beyond % bar_beats if beyond < 0 else -(-beyond % bar_beats))
    return int(np.clip(anchor, 0, len(beat_seconds) - 1))


def _after_odd_bars(places: Ints, bar_beats: int) -> Ints:
    firsts = np.flatnonzero(places == 0)
    return np.asarray(firsts[1:][np.diff(firsts) != bar_beats])


def _usual_length(places: Ints, lengths: Iterable[int]) -> int:
    """Of the bars that hold the most beats."""
    counts = Counter(np.diff(np.flatnonzero(places == 0)).tolist())
    return max(lengths, key=lambda length: (counts[length] * length, length))
