"""Counts the beats under a fermata, where the clock says one thing and the bars another."""

from collections.abc import Iterable

import numpy as np

from leadline.decoders.curves import peak_frames
from leadline.decoders.grid.bars import Bars
from leadline.decoders.grid.beats import Pulse
from leadline.decoders.grid.cues import Cues, frames_at, peaks_at
from leadline.decoders.viterbi import runs
from leadline.music.units import Floats, Ints

# A beat is only inferred if it is fainter than this, or nothing but a cymbal is struck on it.
FAINT_BEAT = 0.35
# Against the usual beat's attack. Under a hold, at most one is strong.
FAINT_ATTACK, STRONG_ATTACK = 0.25, 0.6
MOST_HELD_BEATS = 6
# A rest in tempo has beats as long as those around it, to within this much of the log length.
IN_TEMPO = 0.05
CONTEXT_BEATS = 16
# Nats by which the barlines around must gain from another count. In tempo, a hold is much rarer than a rest.
RECOUNT_COST, RECOUNT_COST_IN_TEMPO = 3.0, 12.0
LONGEST_HOLD_SECONDS = 14.0
# Beside an odd bar, up to this many bars from it, a hold is so likely that a little more may sound under it.
ODD_BAR_REACH_BARS, HELD_ATTACK = 2, 0.45
SHORTEST_TALK_SECONDS = 3.5


def with_holds(pulse: Pulse, cues: Cues, scores: Floats, bar_beats: Ints) -> Pulse:
    """For each beat, `scores` has the log odds of a downbeat and `bar_beats` the usual length of a bar."""
    seconds = pulse.seconds
    attacks = _against_usual_attack(cues, seconds)
    is_inferred = (pulse.weights < FAINT_BEAT) | (peaks_at(attacks, seconds) < FAINT_ATTACK)
    lengths = np.log(np.diff(seconds))
    kept, done = [], 0
    for first, end in runs(is_inferred):
        is_inside = (
            3 < first < end < len(seconds) - 4 and seconds[end] - seconds[first - 1] < LONGEST_HOLD_SECONDS
        )
        if not (is_inferred[first] and is_inside and end - first <= MOST_HELD_BEATS):
            continue
        start, stop = frames_at(seconds[[first - 1, end]])
        if len(peak_frames(attacks[start + 4 : stop - 4], STRONG_ATTACK)) > 1:
            continue
        in_tempo = np.ptp(lengths[first - 3 : end + 2]) < 2 * IN_TEMPO
        fits = fits_of_counts(scores, bar_beats, range(first, end), range(end - first + 1))
        fits[-1] += RECOUNT_COST_IN_TEMPO if in_tempo else RECOUNT_COST
        count = len(fits) - 1 - int(fits[::-1].argmax())
        if count < end - first:
            kept += [seconds[done:first], _respaced(seconds, range(first, end), count)]
            done = end
    return pulse.moved_to(np.concatenate([*kept, seconds[done:]]))


def without_held_odd_bars(pulse: Pulse, cues: Cues, bars: Bars) -> Pulse:
    """In free playing, an odd bar beside a held chord counts the spare beats of its fermata."""
    seconds = pulse.seconds
    is_held = peaks_at(_against_usual_attack(cues, seconds), seconds) < HELD_ATTACK
    holds = [range(first, end) for first, end in runs(is_held)[1:-1] if is_held[first]]
    holds = [hold for hold in holds if seconds[hold.stop] - seconds[hold.start - 1] < LONGEST_HOLD_SECONDS]
    kept, done = [], 0
    for barline in bars.odd_ends:
        length = bars.bar_beats[barline - 1]
        spare, reach = (bars.places[barline - 1] + 1) % length, ODD_BAR_REACH_BARS * length
        near = [hold for hold in holds if hold.start > done and abs(hold.stop - barline) <= reach]
        hold = max(near, key=len, default=range(0))
        if 0 < spare <= len(hold) <= MOST_HELD_BEATS:
            kept += [seconds[done : hold.start], _respaced(seconds, hold, len(hold) - spare)]
            done = hold.stop
    return pulse.moved_to(np.concatenate([*kept, seconds[done:]]))


def _against_usual_attack(cues: Cues, seconds: Floats) -> Floats:
    return np.asarray(cues.attack / (np.median(peaks_at(cues.attack, seconds)) + 1e-3))


def _respaced(seconds: Floats, gap: range, count: int) -> Floats:
    """So many even beats in place of those in the gap."""
    return np.linspace(seconds[gap.start - 1], seconds[gap.stop], count + 2)[1:-1]


def without_talk(pulse: Pulse, cues: Cues) -> Pulse:
    """Talk between two passages is one held beat, or as few as a MIDI tempo can hold."""
    is_talk = cues.is_talk.take(frames_at(pulse.seconds), mode="clip")
    is_idle = is_talk | (pulse.weights < FAINT_BEAT / 2)
    for first, end in runs(is_idle):
        # A few words in a break do not stop the song.
        talk = pulse.seconds[first:end][is_talk[first:end]]
        is_idle[first:end] = len(talk) > 0 and np.ptp(talk) > SHORTEST_TALK_SECONDS
    seconds = pulse.seconds[~is_idle]
    if len(seconds) in (0, 1, len(pulse.seconds)):
        return pulse
    places = np.append(0, np.cumsum(np.ceil(np.diff(seconds) / LONGEST_HOLD_SECONDS)))
    return pulse.moved_to(np.interp(np.arange(places[-1] + 1), places, seconds))


def fits_of_counts(scores: Floats, bar_beats: Ints, gap: range, counts: Iterable[int]) -> Floats:
    """The best score of even bars across the gap if it had each count of beats, and likely no barline."""
    before, after = scores[: gap.start][-CONTEXT_BEATS:], scores[gap.stop :][:CONTEXT_BEATS]
    # A slip by two beats passes for bars of two.
    length = 4 if bar_beats[gap.start] == 2 else bar_beats[gap.start]
    rows = [
        np.concatenate([before - before.mean(), np.full(count, -1.0), after - after.mean()])
        for count in counts
    ]
    return np.array([max(row[phase::length].sum() for phase in range(length)) for row in rows])
