"""Finds bars of five, seven or nine eighths, by the length at which the rhythm repeats."""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from leadline.decoders.grid.bar_lengths import ROW_PULSES, bar_features
from leadline.decoders.grid.cues import Cues, frames_at, peaks_at
from leadline.decoders.grid.eighths import possible_eighths, stated_eighths_bpm
from leadline.decoders.grid.stretches import Stretch
from leadline.decoders.judging import judge
from leadline.decoders.viterbi import best_sticky_path, runs
from leadline.music.meter import Meter, usual_grouping
from leadline.music.units import Floats, Ints

UNEVEN_EIGHTHS = (5, 7, 9)
# Even bars beside uneven ones are counted in eighths too, until the barline between them is known.
IN_QUARTERS = {Meter(8, 8, (8,)): Meter(4, 4), Meter(6, 8, (6,)): Meter(3, 4)}
BAR_EIGHTHS = np.array([*(meter.numerator for meter in IN_QUARTERS), *UNEVEN_EIGHTHS])
EIGHTHS_IN_BAR_WEIGHTS = Path(__file__).with_name("eighths-in-bar.npz")
# Nats a row: uneven bars are far rarer than in the judge's lessons, and it is never quite sure.
UNEVEN_COST, MOST_MARGIN = 0.5, 6.0
CHANGE_COST = 10.0
GROUPINGS = {
    5: ((3, 2), (2, 3)),
    7: ((2, 2, 3), (3, 2, 2), (2, 3, 2)),
    9: ((2, 2, 2, 3), (3, 2, 2, 2), (2, 3, 2, 2), (2, 2, 3, 2)),
}
# Accents must be this much clearer to overrule the usual grouping.
USUAL_GROUPING_REWARD = 0.03


class Eighths(NamedTuple):
    seconds: Floats
    features: Floats
    """`bar_features`, for bars of `BAR_EIGHTHS`."""

    @property
    def bpm(self) -> float:
        return 60 / float(np.median(np.diff(self.seconds)))

    def parts(self, stretch: Stretch, path: Ints) -> list[Stretch]:
        """One for each run of a path through the rows."""
        edges = [int(frames_at(self.seconds[ROW_PULSES * first])) for first, _ in runs(path)[1:]]
        ends = [*edges, stretch.end_frame]
        return [replace(stretch, end_frame=ends[0])] + [
            replace(stretch, first_frame=first, end_frame=end, starts_as_stated=False)
            for first, end in zip(edges, ends[1:], strict=True)
        ]


def candidate_eighths(cues: Cues, stretch: Stretch) -> list[Eighths]:
    """None where the meter is stated."""
    rows = [] if stretch.meter else possible_eighths(cues, stretch)
    return [Eighths(seconds, bar_features(cues, seconds, BAR_EIGHTHS)) for seconds in rows]


def with_eighths(cues: Cues, stretch: Stretch, candidates: list[Eighths]) -> list[Stretch]:
    """The stretch, parted where it has uneven bars, which are counted in eighths."""
    if stretch.meter and stretch.meter.counts_eighths:
        return [replace(stretch, level_bpm=stated_eighths_bpm(cues, stretch, stretch.meter))]
    if not candidates:
        return [stretch]
    readings = [(one, judge(EIGHTHS_IN_BAR_WEIGHTS, one.features)) for one in candidates]
    eighths, logits = max(readings, key=lambda reading: _margins(reading[1]).max(axis=1).mean())
    path = best_sticky_path(_margins(logits), np.full(len(logits), CHANGE_COST))
    if not path.any():
        return [stretch]
    parts = []
    for (first, end), part in zip(runs(path), eighths.parts(stretch, path), strict=True):
        if path[first]:
            meter = Meter(count := UNEVEN_EIGHTHS[path[first] - 1], 8, usual_grouping(count))
        else:
            meter = list(IN_QUARTERS)[logits[first:end, : len(IN_QUARTERS)].sum(axis=0).argmax()]
        parts.append(replace(part, level_bpm=eighths.bpm, meter=meter))
    return parts


def _margins(logits: Floats) -> Floats:
    """(rows, 1 + `UNEVEN_EIGHTHS`): 0 for even bars, and how much likelier each uneven one is."""
    even, uneven = np.hsplit(logits, [len(IN_QUARTERS)])
    margins = (uneven - even.max(axis=1, keepdims=True)).clip(-MOST_MARGIN, MOST_MARGIN) - UNEVEN_COST
    return np.pad(margins, ((0, 0), (1, 0)))


def grouped(meter: Meter, cues: Cues, seconds: Floats, places: Ints) -> Meter:
    """The meter with the grouping whose groups start on the accents of those eighths."""
    if meter.numerator not in GROUPINGS or len(seconds) < meter.numerator:
        return meter
    rises = peaks_at(cues.rises, seconds)
    accents = sum(
        curve / (curve.mean() + 1e-6) for curve in (rises[:, :3].mean(axis=1), rises.mean(axis=1))
    ) / 2 + 2 * peaks_at(cues.beats.beat, seconds)
    counts = np.bincount(places, minlength=meter.numerator)
    profile = np.bincount(places, accents, meter.numerator) / np.maximum(counts, 1)

    def fit(grouping: tuple[int, ...]) -> float:
        return float(
            profile[np.cumsum(grouping[:-1])].mean() + USUAL_GROUPING_REWARD * (grouping == meter.grouping)
        )

    return replace(meter, grouping=max(GROUPINGS[meter.numerator], key=fit))
