"""Which ensembles are rendered, and how many clips of each."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from numpy.random import Generator

from training.render import bands, recitals, solos, styles
from training.render.casting import Casting


class Ensemble(NamedTuple):
    cast: Callable[[Generator, bool], Casting]
    """Takes whether to use a held-out score."""
    clip_count: int


# An ensemble's place here seeds its clips, so new ones go last.
ENSEMBLES = {
    "band": Ensemble(bands.band, 1400),
    "pop_piano": Ensemble(recitals.pop_piano, 2100),
    "chamber": Ensemble(recitals.chamber, 640),
    "arrangement": Ensemble(bands.arrangement, 120),
    "soloist": Ensemble(recitals.soloist, 70),
    "drummer": Ensemble(bands.drummer, 40),
    "heavy_band": Ensemble(partial(bands.band, in_four=styles.HEAVY), 340),
    "lone_chords": Ensemble(recitals.lone_chords, 420),
    "textbook_band": Ensemble(partial(bands.band, in_four=styles.TEXTBOOK), 260),
    "lilting": Ensemble(bands.lilting, 110),
    "salon": Ensemble(recitals.salon, 420),
    "broken_chords": Ensemble(recitals.broken_chords, 240),
    "amplified_band": Ensemble(bands.amplified_band, 350),
    "slow_band": Ensemble(partial(bands.band, in_four=styles.SLOW), 170),
    "polka_band": Ensemble(bands.polka_band, 170),
    "fifths_band": Ensemble(bands.fifths_band, 100),
    "fast_band": Ensemble(partial(bands.band, in_four=styles.FAST), 170),
}
# These have no sure beats or chords.
PITCH_ENSEMBLES = {
    "pianist": Ensemble(solos.pianist, 400),
    "consort": Ensemble(solos.consort, 160),
    "horn_band": Ensemble(solos.horn_band, 140),
    "far_soloist": Ensemble(solos.far_soloist, 70),
    "near_pianist": Ensemble(partial(solos.recorded, solos.pianist), 560),
    "recorded_consort": Ensemble(partial(solos.recorded, solos.consort), 140),
    "recorded_horn": Ensemble(partial(solos.recorded, solos.horn_band), 100),
}
ALL_ENSEMBLES = ENSEMBLES | PITCH_ENSEMBLES
