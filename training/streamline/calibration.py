"""What a network's tensors hold on real features, and weights rounded to suit that."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from leadline.music.units import Floats
from training.streamline.graph import Graph, Node, attributes_of

# Clipping the rarest values leaves finer steps for the rest.
RANGE_PERCENTILES = (0.002, 99.998)
SAMPLED_EVERY = 7
DAMPING = 0.003


class Calibration(NamedTuple):
    ranges: dict[str, Floats]
    """By tensor, its lowest and highest value."""
    moments: dict[str, Floats]
    """By a convolution's output, the mean products of the values under its kernel, and of a final 1."""


def calibrate(
    graph: Graph, examples: Sequence[Floats], tensors: list[str], layers: list[Node]
) -> Calibration:
    names = list(dict.fromkeys([*tensors, *(layer.input[0] for layer in layers)]))
    samples, sums = defaultdict[str, list[Floats]](list), defaultdict[str, Floats](lambda: np.zeros(1))
    for values in graph.run_each([example[None] for example in examples], names):
        heard = dict(zip(names, values, strict=True))
        for name in tensors:
            samples[name].append(heard[name].ravel()[::SAMPLED_EVERY].copy())
        for layer in layers:
            patches = _patches(heard[layer.input[0]][0], layer)
            sums[layer.output[0]] = sums[layer.output[0]] + patches @ patches.T
    return Calibration(
        {name: np.percentile(np.concatenate(parts), RANGE_PERCENTILES) for name, parts in samples.items()},
        {name: total / total[-1, -1] for name, total in sums.items()},
    )


def rounded(weights: Floats, steps: Floats, largest: int, moments: Floats) -> tuple[Floats, Floats]:
    """(outputs, inputs + 1) weights, whose last is the bias, as whole numbers of `steps` and a new bias.

    The weights not yet rounded make up for each one's error, as in GPTQ (Frantar et al., 2022).
    """
    damping = np.append(np.full(len(moments) - 1, DAMPING * moments.diagonal()[:-1].mean()), 0)
    spread = np.linalg.cholesky(np.linalg.inv(moments + np.diag(damping))).T
    weights, whole = weights.astype(np.float64), np.zeros_like(steps)
    for column in range(steps.shape[1]):
        whole[:, column] = (weights[:, column] / steps[:, column]).round().clip(-largest, largest)
        errors = weights[:, column] - whole[:, column] * steps[:, column]
        weights -= np.outer(errors / spread[column, column], spread[column])
    return whole, weights[:, -1]


def _patches(channels: Floats, layer: Node) -> Floats:
    attributes = attributes_of(layer)
    (rows, columns), (down, across) = attributes["pads"][:2], attributes["dilations"]
    padded = np.pad(channels, ((0, 0), (rows, rows), (columns, columns)))
    windows = np.lib.stride_tricks.sliding_window_view(padded, (2 * rows + 1, 2 * columns + 1), (1, 2))
    patches = windows[:, ::SAMPLED_EVERY, :, ::down, ::across].transpose(0, 3, 4, 1, 2)
    patches = patches.reshape(-1, patches.shape[3] * patches.shape[4])
    return np.vstack([patches, np.ones_like(patches[:1])])
