"""An exported network in; one that gives the same logits sooner out. The weights stay as they are.

ONNX Runtime convolves in a blocked layout of its own. Half of a plain export's time goes on moving
activations into and out of that layout, around the few operations that it cannot do there.
"""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from leadline.music.units import Floats
from training.streamline import rewrites
from training.streamline.eight_bits import quantise
from training.streamline.graph import Graph

_MARK = "leadline-streamline"


def streamline(path: Path, calibration: Sequence[Floats] = ()) -> None:
    """Rewrite the file in place, unless that was done. Raises if any logit would change.

    With features to calibrate on, a pitch network then goes into eight bits, which does change them a little.
    """
    graph = Graph(path)
    if graph.model.producer_name == _MARK:
        return
    features = graph.example(200)
    expected = graph.run(features)
    for rewrite in (
        rewrites.split_transposes,
        rewrites.keep_time_last,
        rewrites.transpose_matrices,
        rewrites.normalise_before_offsets,
        *(() if calibration else [rewrites.spread_broadcasts]),
    ):
        graph.measure()
        rewrite(graph)
    graph.measure()
    graph.name_dimensions()
    for found, wanted in zip(graph.run(features), expected, strict=True):
        np.testing.assert_allclose(found, wanted, atol=2e-3, rtol=1e-4)
    if calibration:
        quantise(graph, calibration)
        graph.measure()
    graph.model.producer_name = _MARK
    graph.save(path)
