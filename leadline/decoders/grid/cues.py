"""What the grid's decoders read, worked out once from the evidence."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from leadline.decoders.curves import autocorrelations, logit, smooth, span_means
from leadline.evidence.axes import FRAME_RATE_HZ
from leadline.evidence.records import Evidence
from leadline.evidence.rhythm import STEP_FRAMES, BeatEvidence
from leadline.music.units import Floats, Ints

# The mel bands at which each group starts: narrow in the bass, where kick and bass line tell the bar.
BAND_GROUPS = (0, 3, 7, 12, 19, 28, 38, 50)
BELOW_CYMBALS = slice(0, 5)
# An onset is measured against the strongest within this many steps, but a faint passage stays faint.
ONSET_REACH_STEPS, FAINTEST_ONSET_SHARE = 4, 0.3
# Under this, nothing was struck.
FAINT_ONSET = 0.08
# Chords that change once a bar, and not in its middle, tell more: by how much better their changes correlate
# after three or four beats than after two.
CHORD_CHANGE_WEIGHTS, ONCE_A_BAR, FEWEST_CORRELATED_BEATS = (2.5, 8.5), (0.3, 0.6), 18
# For a method that hears no downbeats.
CHORD_CHANGE_WEIGHT_ALONE = 5.0
TALK_MARGIN_FRAMES = 10
BLOCK_FRAMES = 2048


@dataclass(frozen=True)
class Cues:
    beats: BeatEvidence
    sound_seconds: tuple[float, float]
    """When the music starts and ends."""
    is_talk: NDArray[np.bool_]
    levels: Floats
    """(frames, groups) the loudness of each group of bands."""
    rises: Floats
    """(frames, groups) how fast it grows."""
    onset: Floats
    """(frames,) from 0 to 1."""
    attack: Floats
    """(frames,) the same without the cymbals, which also play between beats."""
    roots: Floats
    """(chord frames, 12) the chance of each chord root."""
    chord_rate_hz: float
    chroma: Floats
    key_loudness: Floats

    def chord_changes(self, beat_seconds: Floats) -> Floats:
        """Per beat, the chance that the root changes there."""
        if not len(self.roots):
            return np.zeros(len(beat_seconds))
        roots = span_means(self.roots, beat_seconds * self.chord_rate_hz)
        return np.pad(np.abs(np.diff(roots, axis=0)).sum(axis=1) / 2, 1)

    def downbeat_scores(self, beat_seconds: Floats) -> Floats:
        """Per beat, the log odds that it starts a bar."""
        changes = self.chord_changes(beat_seconds)
        changes -= changes.mean()
        if self.beats.downbeat is None:
            return CHORD_CHANGE_WEIGHT_ALONE * changes
        odds = logit(self.beats.downbeat.take(frames_at(beat_seconds), mode="clip"), floor=0.01)
        return np.asarray(odds + _weight_of(changes) * changes)


def gather_cues(evidence: Evidence) -> Cues:
    levels, rises = _levels_and_rises(evidence.bands)
    roots = evidence.chords.chord.sum(axis=2)
    is_talk = _is_talk(evidence)
    beats, (first_seconds, last_seconds) = evidence.beats, evidence.sound_seconds
    if is_talk.any():
        tempo = None if beats.tempo is None else beats.tempo * ~is_talk[::STEP_FRAMES, None]
        beats = replace(beats, beat=beats.beat * ~is_talk, tempo=tempo)
        frames = np.arange(len(is_talk))
        music = frames[
            ~is_talk & (frames >= first_seconds * FRAME_RATE_HZ) & (frames < last_seconds * FRAME_RATE_HZ)
        ]
        first_seconds, last_seconds = (music[[0, -1]] / FRAME_RATE_HZ).tolist() if len(music) else (0.0, 0.0)
    return Cues(
        beats,
        (first_seconds, last_seconds),
        is_talk,
        levels,
        rises,
        _onset(rises.mean(axis=1)) * ~is_talk,
        _onset(rises[:, BELOW_CYMBALS].mean(axis=1)) * ~is_talk,
        roots,
        evidence.chords.frame_rate_hz,
        evidence.chroma,
        evidence.key_loudness,
    )


def frames_at(seconds: Floats) -> Ints:
    return np.asarray(np.round(seconds * FRAME_RATE_HZ).astype(int))


def peaks_at(curve: Floats, seconds: Floats, reach_frames: int = 2) -> Floats:
    """The curve's highest value near each time. It may have columns."""
    nearby = frames_at(seconds)[..., None] + np.arange(-reach_frames, reach_frames + 1)
    return np.asarray(curve.take(nearby, axis=0, mode="clip").max(axis=seconds.ndim))


def _weight_of(chord_changes: Floats) -> float:
    if len(chord_changes) < FEWEST_CORRELATED_BEATS:
        return CHORD_CHANGE_WEIGHTS[0]
    half_bar, *bars = autocorrelations(chord_changes, (2, 3, 4))
    return float(np.interp(max(bars) - max(half_bar, 0), ONCE_A_BAR, CHORD_CHANGE_WEIGHTS))


def _levels_and_rises(bands: Floats) -> tuple[Floats, Floats]:
    grouping = np.searchsorted(BAND_GROUPS, np.arange(bands.shape[1]), "right")[:, None] - 1
    means = (grouping == np.arange(len(BAND_GROUPS))).astype(np.float32)
    means /= means.sum(axis=0)
    levels, rises = np.zeros((2, len(bands), len(BAND_GROUPS)), np.float32)
    for first in range(0, len(bands), BLOCK_FRAMES):
        end = min(first + BLOCK_FRAMES, len(bands))
        padding = (max(2 - first, 0), int(end == len(bands))), (0, 0)
        padded = np.pad(bands[max(first - 2, 0) : end + 1].astype(np.float32), padding)
        levels[first:end] = padded[2:-1] @ means
        # Over two frames, and centred so that it peaks when the beat model does.
        rises[first:end] = (np.maximum(padded[3:] + padded[2:-1] - padded[1:-2] - padded[:-3], 0) / 2) @ means
    return levels, rises


def _is_talk(evidence: Evidence) -> NDArray[np.bool_]:
    """Short of its edges, which may be a little off."""
    if evidence.talk is None:
        return np.zeros(evidence.frame_count, bool)
    return np.asarray(smooth(evidence.talk, 2 * TALK_MARGIN_FRAMES + 1) > 0.999)


def _onset(rise: Floats) -> Floats:
    steps = np.pad(rise, (0, -len(rise) % STEP_FRAMES), mode="edge").reshape(-1, STEP_FRAMES)
    floors = np.quantile(steps, 0.4, axis=1, keepdims=True)
    peaks = np.pad(steps.max(axis=1) - floors[:, 0], ONSET_REACH_STEPS)
    nearby = sliding_window_view(peaks, 2 * ONSET_REACH_STEPS + 1).max(axis=1)
    scale = np.maximum(nearby, FAINTEST_ONSET_SHARE * np.median(nearby) + 1e-3)
    return np.asarray(((steps - floors) / scale[:, None]).clip(0).ravel()[: len(rise)])
