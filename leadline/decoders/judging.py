"""Runs the networks of one hidden layer with which decoders judge what a model heard."""

import functools
from pathlib import Path

import numpy as np

from leadline.music.units import Floats

# BLAS shares larger products among its threads, and then rounds by how many it has.
_ROWS_PER_PRODUCT = 32


def judge(network: Path, features: Floats) -> Floats:
    """A logit for each row along the last axis."""
    weights = weights_of(network)
    rows = features.reshape(-1, features.shape[-1]).astype(np.float32)
    stacked = np.pad(rows, ((0, -len(rows) % _ROWS_PER_PRODUCT), (0, 0))).reshape(
        -1, _ROWS_PER_PRODUCT, rows.shape[1]
    )
    logits = np.maximum(stacked @ weights["hidden"].T + weights["bias"], 0) @ weights["out"]
    return np.asarray(logits.ravel()[: len(rows)].reshape(features.shape[:-1]))


@functools.cache
def weights_of(network: Path) -> dict[str, Floats]:
    with np.load(network) as weights:
        return dict(weights)
