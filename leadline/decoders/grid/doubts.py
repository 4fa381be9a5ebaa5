"""Finds the other readings of the bars that fit nearly as well."""

from typing import NamedTuple

import numpy as np

from leadline.decoders.grid.bars import Bars
from leadline.music.meter import Meter
from leadline.music.units import Floats

# Nats a beat by which a reading must win to be beyond doubt.
CLOSE_METER, CLOSE_BARLINE = 0.08, 0.08
FEWEST_BEATS = 12


class Doubts(NamedTuple):
    other_meter: Meter | None = None
    other_downbeat: int | None = None
    """A beat that starts a bar if the barlines fall half a bar later."""


def find_doubts(bars: Bars, downbeat_scores: Floats, meters: list[Meter], meter_scores: Floats) -> Doubts:
    """Only where one meter holds throughout. The arguments are those of `find_bars`."""
    meter, count = bars.meters[0], len(bars.places)
    if count < FEWEST_BEATS or any(other != meter for other in bars.meters):
        return Doubts()
    chosen = downbeat_scores[bars.places == 0].sum()
    fits = {
        other: max(
            downbeat_scores[phase :: other.beats_per_bar].sum() for phase in range(other.beats_per_bar)
        )
        + (meter_scores[:, index] - meter_scores[:, meters.index(meter)]).sum()
        for index, other in enumerate(meters)
        if other != meter
    }
    if fits and chosen - fits[rival := max(fits, key=fits.__getitem__)] < CLOSE_METER * count:
        return Doubts(other_meter=rival)
    is_middle = bars.places == meter.beats_per_bar / 2
    if is_middle.any() and chosen - downbeat_scores[is_middle].sum() < CLOSE_BARLINE * count:
        return Doubts(other_downbeat=int(np.argmax(is_middle)))
    return Doubts()
