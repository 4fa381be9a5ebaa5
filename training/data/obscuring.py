"""Hides part of the evidence in a crop of beat features, so that the network leans on the rest."""

import numpy as np
from numpy.random import Generator

from leadline.evidence.axes import FRAME_RATE_HZ
from leadline.evidence.spectra import MEL_COUNT
from leadline.music.units import Floats, db_to_amplitude
from training.data.effects import to_features, to_magnitudes

SCRAMBLED_RANGE_SECONDS = (0.2, 2.0)
WASH_FRAMES = 60


def with_voice(rng: Generator, features: Floats, voice: Floats) -> Floats:
    """A singer from another song, whose syllables are no beats."""
    sung = np.resize(np.roll(voice, rng.integers(len(voice)), axis=0), features.shape)
    return _mixed(features, sung, rng.uniform(-12, 0))


def with_wash(rng: Generator, features: Floats, other: Floats) -> Floats:
    """The slowly changing spectrum of another piece, which blunts onsets as a dense mix does."""
    knots = other[rng.integers(len(other), size=len(features) // WASH_FRAMES + 2), :MEL_COUNT]
    places = np.arange(len(features))[:, None] / WASH_FRAMES
    before, after = (knots[places[:, 0].astype(int) + step] for step in (0, 1))
    wash = np.zeros_like(features)
    wash[:, :MEL_COUNT] = before + (after - before) * (places % 1) + rng.normal(0, 0.06, before.shape)
    return _mixed(features, wash, rng.uniform(-16, -2))


def scrambled(rng: Generator, features: Floats) -> Floats:
    """Up to three short spans are cut up and shuffled, so the count must be carried across them."""
    features = features.copy()
    for _ in range(rng.integers(1, 4)):
        length = round(rng.uniform(*SCRAMBLED_RANGE_SECONDS) * FRAME_RATE_HZ)
        span = features[rng.integers(len(features) - length) :][:length]
        if span.any(axis=1).all():
            cuts = np.split(span, np.sort(rng.integers(length, size=rng.integers(3, 8))))
            span[:] = np.concatenate([cuts[index] for index in rng.permutation(len(cuts))])
    return features


def _mixed(features: Floats, added: Floats, gain_db: float) -> Floats:
    """Silent frames stay silent."""
    gain = db_to_amplitude(gain_db) * features.any(axis=1, keepdims=True)
    return to_features(np.hypot(to_magnitudes(features), to_magnitudes(added) * gain))
