"""Fits the small network that names sung notes, on charted songs: `python -m training.namer [--install]`.

It reads the melody model's curves, so fit it again after that model changes.
"""

import argparse
from pathlib import Path

import numpy as np
import torch

from leadline import pipeline
from leadline.audio import AudioInput
from leadline.decoders.clock import Clock
from leadline.decoders.melody import harmony_under
from leadline.decoders.melody.leading import find_tune
from leadline.decoders.melody.naming import NAMER_WEIGHTS, naming_features
from leadline.evidence.axes import FRAME_RATE_HZ
from leadline.evidence.records import Evidence
from leadline.evidence.spectra import SAMPLE_RATE_HZ
from leadline.music.analysis import Analysis
from leadline.music.units import Bools, Floats
from leadline.options import AnalysisOptions, MelodyLine
from training.data.recordings import corpus_files, samples_of, table_of
from training.workspace import cache_folder

# Charts are loose in time, and in the octave.
REACH_SECONDS = 0.12
# Several narrow networks side by side vary less than one wide one, on so few notes.
MEMBERS, WIDTH = 4, 12
STEPS, RATE, WEIGHT_DECAY = 160, 0.02, 0.006

Examples = tuple[Floats, Bools]


def examples_of(evidence: Evidence, analysis: Analysis, chart: Floats) -> Examples:
    """The features of each heard note's candidates, and which of them the chart has."""
    tune = find_tune(evidence, analysis, MelodyLine.VOICE)
    harmony = harmony_under(tune.notes, analysis, Clock(evidence, analysis))
    pitches, features = naming_features(tune.notes, tune.curve, tune.line, harmony)
    lags = np.array([note.start_frame / FRAME_RATE_HZ for note in tune.notes])[:, None] - chart[:, 0]
    nearest = np.abs(lags).argmin(axis=1)
    is_charted = ((pitches - chart[nearest, 2:]) % 12 == 0) & (np.abs(lags).min(axis=1) < REACH_SECONDS)[
        :, None
    ]
    return features, is_charted


def fit(songs: list[Examples]) -> dict[str, Floats]:
    features, is_charted = (torch.as_tensor(np.concatenate(column)) for column in zip(*songs, strict=True))
    features, is_charted = features[is_charted.any(1)].float(), is_charted[is_charted.any(1)]
    torch.manual_seed(0)
    hidden = torch.nn.Linear(features.shape[2], MEMBERS * WIDTH)
    out = torch.nn.Parameter(0.2 * torch.randn(MEMBERS, WIDTH))
    optimiser = torch.optim.Adam([*hidden.parameters(), out], RATE, weight_decay=WEIGHT_DECAY)
    for _ in range(STEPS):
        optimiser.zero_grad()
        logits = (hidden(features).relu().unflatten(2, (MEMBERS, WIDTH)) * out).sum(3)
        (-logits.log_softmax(1)[is_charted].mean(0).sum()).backward()
        optimiser.step()
    weights = {"hidden": hidden.weight, "bias": hidden.bias, "out": out.flatten() / MEMBERS}
    return {name: values.detach().numpy() for name, values in weights.items()}


def _heard(path: Path) -> Examples:
    options = AnalysisOptions()
    evidence = pipeline.hear(
        AudioInput(samples_of(path).astype(np.float32), sample_rate_hz=SAMPLE_RATE_HZ), options
    )
    return examples_of(evidence, pipeline.decode(evidence, options), table_of(path, "melody.lab"))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--install", action="store_true", help="replace the weights that ship")
    target = NAMER_WEIGHTS if parser.parse_args().install else cache_folder("runs") / NAMER_WEIGHTS.name
    weights = fit([_heard(path) for path in corpus_files("pop-vocal")])
    np.savez(target, allow_pickle=False, **weights)
    print(target)


if __name__ == "__main__":
    main()
