"""What the judges of the meter read: how like each pulse is to those a bar away, and a pulse more or less."""

from itertools import pairwise

import numpy as np

from leadline.decoders.curves import span_means
from leadline.decoders.grid.cues import Cues, frames_at, peaks_at
from leadline.evidence.axes import FRAME_RATE_HZ
from leadline.music.units import Floats, Ints

ROW_PULSES = 4
# A row is compared over this many rows either side: near it, and in its wider passage.
REACH_ROWS = (2, 6)
MEAN_REACH_PULSES = 12
USUAL_PULSE_SECONDS = 0.35
# In bars and in pulses.
OWN_LAGS = np.array([(1, 0), (2, 0), (3, 0), (4, 0), (1, -1), (1, 1), (2, -1), (2, 1)])
USUAL_LAGS = np.array([1, 2, 3, 4, 6, 8, 12, 16])
PLACES_IN_PULSE = np.array([0, 1 / 3, 1 / 2, 2 / 3])
_LOW, _HIGH = slice(0, 3), slice(3, None)


def bar_features(cues: Cues, seconds: Floats, lengths: Ints) -> Floats:
    """(rows, `lengths`, features) for bars of so many of those pulses. A row is `ROW_PULSES` pulses."""
    own = lengths[:, None] * OWN_LAGS[:, 0] + OWN_LAGS[:, 1]
    lags = np.hstack([own, np.tile(USUAL_LAGS, (len(lengths), 1))])
    distinct, places = np.unique(lags, return_inverse=True)
    alike = _likeness(_marks(cues, seconds), distinct)[:, places.reshape(lags.shape)]
    octaves = np.log2(np.median(np.diff(seconds)) / USUAL_PULSE_SECONDS)
    fixed = np.column_stack([np.eye(len(lengths)), np.full(len(lengths), octaves)])
    columns = [
        2 * alike.reshape(*alike.shape[:2], -1),
        np.broadcast_to(fixed, (len(alike), *fixed.shape)),
        _clarity(cues, seconds)[:, None].repeat(len(lengths), axis=1),
    ]
    return np.concatenate(columns, axis=2, dtype=np.float32)


def _clarity(cues: Cues, seconds: Floats) -> Floats:
    """For each row, how strong the onsets and the beats are on the pulses nearby, and between them."""
    places = seconds[:, None] + np.gradient(seconds)[:, None] * PLACES_IN_PULSE
    strengths = np.hstack([peaks_at(curve, places, 1) for curve in (cues.onset, cues.beats.beat)])
    reach = ROW_PULSES * REACH_ROWS[-1]
    return np.asarray(2 * _means_around(np.hstack([strengths, strengths**2]), reach)[::ROW_PULSES] - 0.5)


def _marks(cues: Cues, seconds: Floats) -> list[Floats]:
    """For each kind of mark, a row a pulse."""
    edges = np.append(seconds, 2 * seconds[-1] - seconds[-2])
    attacks = peaks_at(cues.rises, np.column_stack([seconds, (seconds + edges[1:]) / 2]))
    levels, chroma = (span_means(table, edges * FRAME_RATE_HZ) for table in (cues.levels, cues.chroma))
    moves = np.diff(chroma, axis=0, prepend=chroma[:1]).clip(0).reshape(-1, 2, 12).sum(axis=2)
    downbeat = cues.beats.beat if cues.beats.downbeat is None else cues.beats.downbeat
    beat = peaks_at(cues.beats.beat, seconds)
    marks = [
        attacks[..., _LOW],
        attacks[..., _HIGH],
        levels,
        chroma,
        moves,
        cues.chord_changes(seconds),
        beat,
        beat * downbeat.take(frames_at(seconds), mode="clip"),
    ]
    return [mark.reshape(len(seconds), -1).astype(np.float32) for mark in marks]


def _likeness(marks: list[Floats], lags: Ints) -> Floats:
    """(rows, lags, `REACH_ROWS`, kinds of mark): correlations."""
    widths, count = [mark.shape[1] for mark in marks], len(marks[0])
    kinds = [slice(*edges) for edges in pairwise(np.cumsum([0, *widths]))]
    table = np.hstack(marks)
    # A row for each number, so that a kind's products are added row to row.
    table = np.ascontiguousarray((table - _means_around(table, MEAN_REACH_PULSES)).T, np.float32)
    for kind in kinds:
        # So that one fill or crash does not outweigh the bars around it.
        powers = np.square(table[kind]).sum(axis=0)
        table[kind] /= np.sqrt(powers + powers.mean() + 1e-4)
    # The last kind counts the pairs.
    products = np.zeros((1 + len(lags), len(marks) + 1, count + -count % ROW_PULSES), np.float32)
    for own, lag in zip(products, [0, *lags[lags < count]], strict=False):
        pairs, middles = table[:, lag:] * table[:, : count - lag], own[:, lag // 2 :][:, : count - lag]
        middles[:-1], middles[-1] = [pairs[kind].sum(axis=0) for kind in kinds], 1
    rows = np.add.reduce([products.T[place::ROW_PULSES] for place in range(ROW_PULSES)]).swapaxes(1, 2)
    sums = np.stack([_sums_around(rows, reach) for reach in REACH_ROWS], axis=2)
    means = sums[..., :-1] / (sums[..., -1:] + 3)
    return np.asarray(means[:, 1:] / (means[:, :1] + 0.05))


def _means_around(rows: Floats, reach: int) -> Floats:
    return np.asarray(_sums_around(rows, reach) / _sums_around(np.ones((len(rows), 1)), reach))


def _sums_around(rows: Floats, reach: int) -> Floats:
    totals = np.cumsum(np.pad(rows, [(reach + 1, reach)] + [(0, 0)] * (rows.ndim - 1)), axis=0)
    return np.asarray(totals[2 * reach + 1 :] - totals[: len(rows)])
