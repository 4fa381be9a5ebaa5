"""Places the beats: the phase-and-tempo half of the bar-pointer model (Whiteley et al., 2006).

As in Krebs et al. (2015) the tempo changes only at beats, so the search steps from beat to beat.
"""

from dataclasses import dataclass

import numpy as np

from leadline.decoders.curves import logit, peak_positions, smooth
from leadline.decoders.grid.click import fit_click
from leadline.evidence.axes import FRAME_RATE_HZ
from leadline.evidence.rhythm import BeatEvidence
from leadline.music.units import Floats, Ints
from leadline.options import FASTEST_BPM, SLOWEST_BPM, AnalysisOptions

# Nats: the reward for any beat, and the cost of a tempo change per unit of log tempo.
BEAT_REWARD = 3.0
TEMPO_CHANGE_COST = 60.0
# The tempo may stray from the song's level by this ratio, which shuts out half and double time.
LEVEL_REACH = 1.55
LEVEL_SPREAD = 0.25
HINTED_LEVEL_SPREAD = 0.05
WEAKEST_PULSE = 0.2
# Two clear beats, or six faint ones, between the first and the last: a lone chord's two ends are no pulse.
LEAST_INNER_WEIGHT = 1.3


@dataclass(frozen=True)
class Pulse:
    seconds: Floats
    tempo_bpm: float = 0.0
    steady: bool = False


NO_PULSE = Pulse(np.zeros(0))


def track_beats(
    evidence: BeatEvidence, sound_seconds: tuple[float, float], hints: AnalysisOptions, downbeat: float | None
) -> Pulse:
    """Beats between the first and the last sound. `downbeat` is the hint on the evidence's clock."""
    first, last = (round(seconds * FRAME_RATE_HZ) for seconds in sound_seconds)
    first = max(first - 3, 0)
    strength = evidence.beat[first : last + 1]
    level_bpm = hints.bpm or _level_bpm(evidence, hints)
    spread = HINTED_LEVEL_SPREAD if hints.bpm else LEVEL_SPREAD
    frames = first + _best_beat_frames(strength, 60 * FRAME_RATE_HZ / level_bpm, spread)
    seconds, weights = _on_peaks(evidence.beat, frames)
    if not _is_pulse(weights):
        return _metronome(hints.bpm, sound_seconds, downbeat) if hints.bpm else NO_PULSE
    begin = int(np.argmax(weights > WEAKEST_PULSE * weights.mean()))
    # An excerpt opens wherever it was cut.
    pulse = _even_or_free(seconds[begin:], weights[begin:], None if hints.start_seconds else sound_seconds[0])
    return pulse if downbeat is None else _through(pulse, downbeat)


def alternative_tempo_bpm(evidence: BeatEvidence, tempo_bpm: float) -> float:
    """Half or double: whichever the method favours, else the one nearer a walking pace."""
    halve = (evidence.alternative_tempo_bpm or 110.0) < tempo_bpm
    if tempo_bpm * 2 > FASTEST_BPM or (halve and tempo_bpm / 2 >= SLOWEST_BPM):
        return tempo_bpm / 2
    return tempo_bpm * 2


def _is_pulse(weights: Floats) -> bool:
    if weights[1:-1].sum() < LEAST_INNER_WEIGHT:
        return False
    return bool(np.quantile(smooth(weights, 9), 0.7) >= WEAKEST_PULSE)


def _level_bpm(evidence: BeatEvidence, hints: AnalysisOptions) -> float:
    level_bpm = evidence.tempo_bpm or 120.0
    if hints.meter and hints.meter.is_compound and level_bpm > 150:
        # Too fast for dotted quarters: these are the eighths.
        level_bpm /= 3
    return float(np.clip(level_bpm, SLOWEST_BPM, FASTEST_BPM))


def _best_beat_frames(strength: Floats, level_frames: float, spread: float) -> Ints:
    """`total[t, p]` is the best score of beats ending at frame `t` after a gap of `periods[p]`."""
    shortest = max(int(level_frames / LEVEL_REACH), int(60 * FRAME_RATE_HZ / FASTEST_BPM) - 1)
    longest = min(level_frames * LEVEL_REACH, 60 * FRAME_RATE_HZ / SLOWEST_BPM * 1.1)
    periods = np.arange(shortest, int(longest) + 1)
    columns = np.arange(len(periods))
    # A steady tempo between two whole periods alternates them, so one frame's change is nearly free.
    change = TEMPO_CHANGE_COST * np.maximum(np.abs(periods[:, None] - periods) - 0.8, 0) / periods
    straying = 0.5 * (np.log(periods / level_frames) / spread) ** 2
    gain = logit(strength, floor=0.015) + BEAT_REWARD
    total = np.zeros((len(gain), len(periods)))
    came_from = np.zeros(total.shape, np.int8)
    for start in range(0, len(gain), shortest):
        frames = np.arange(start, min(start + shortest, len(gain)))
        previous = frames[:, None] - periods
        arrivals = total[previous.clip(0)] - change
        came_from[frames] = best = arrivals.argmax(axis=2)
        carried = np.where(previous < 0, 0, arrivals[np.arange(len(frames))[:, None], columns, best])
        total[frames] = carried + gain[frames, None] - straying
    if not len(gain):
        return np.zeros(0, int)
    is_last = np.arange(len(gain))[-periods[-1] :, None] + periods >= len(gain)
    row, column = divmod(int(np.where(is_last, total[-periods[-1] :], -np.inf).argmax()), len(periods))
    frame, path = len(gain) - len(is_last) + row, []
    while frame >= 0:
        path.append(frame)
        frame, column = frame - periods[column], came_from[frame, column]
    return np.array(path[::-1])


def _on_peaks(strength: Floats, frames: Ints) -> tuple[Floats, Floats]:
    """Each beat's time on its own peak, to a fraction of a frame, and that peak's height."""
    nearby = (frames[:, None] + [0, -1, 1]).clip(0, len(strength) - 1)
    peaks = nearby[np.arange(len(frames)), strength[nearby].argmax(axis=1)]
    return peak_positions(np.log(strength + 1e-4), peaks) / FRAME_RATE_HZ, strength[peaks].astype(np.float64)


def _even_or_free(seconds: Floats, weights: Floats, first_sound_seconds: float | None) -> Pulse:
    click = fit_click(seconds, weights, first_sound_seconds)
    seconds = _steadied(seconds, weights)
    if click:
        return Pulse(click.evened(seconds), click.tempo_bpm, steady=click.throughout)
    step = min(4, len(seconds) - 1)
    typical_seconds = np.median(seconds[step:] - seconds[:-step]) / step
    return Pulse(seconds, round(60 / float(typical_seconds), 2))


def _steadied(seconds: Floats, weights: Floats) -> Floats:
    """A faint beat moves to midway between its neighbours; a clear one hardly moves."""
    trust = np.clip(weights[1:-1], 0.05, 0.75)
    steadied = seconds.copy()
    for _ in range(3):
        steadied[1:-1] = trust * seconds[1:-1] + (1 - trust) * (steadied[:-2] + steadied[2:]) / 2
    return steadied.clip(0)


def _metronome(tempo_bpm: float, sound_seconds: tuple[float, float], downbeat: float | None) -> Pulse:
    first, last = sound_seconds
    if downbeat is not None:
        first += (downbeat - first) % (60 / tempo_bpm)
    seconds = np.arange(first, last, 60 / tempo_bpm)
    return Pulse(seconds, tempo_bpm, steady=True) if len(seconds) > 1 else NO_PULSE


def _through(pulse: Pulse, downbeat: float) -> Pulse:
    """A downbeat given well between two beats says that the whole grid is out of phase."""
    places = np.arange(len(pulse.seconds))
    place = float(np.interp(downbeat, pulse.seconds, places))
    if abs(place - round(place)) < 0.2:
        return pulse
    shift = 0.5 if abs(place % 1 - 0.5) < 0.1 else place % 1
    return Pulse(np.interp(places[:-1] + shift, places, pulse.seconds), pulse.tempo_bpm, pulse.steady)
