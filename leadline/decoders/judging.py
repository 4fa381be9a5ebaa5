"""Runs the networks of one hidden layer with which decoders judge what a model heard."""

import functools
from pathlib import Path

import numpy as np

from leadline.music.units import Floats


def judge(network: Path, features: Floats) -> Floats:
    """A logit for each row along the last axis."""
    weights = weights_of(network)
    hidden = np.maximum(np.einsum("...f,hf->...h", features, weights["hidden"]) + weights["bias"], 0)
    return np.asarray(np.einsum("...h,h->...", hidden, weights["out"]))


@functools.cache
def weights_of(network: Path) -> dict[str, Floats]:
    with np.load(network) as weights:
        return dict(weights)
