"""Trains the tune network and exports it: `python -m training.tune.train`."""

import argparse
import shutil
import time
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn

from leadline.evidence.neural.runtime import MODEL_FOLDER
from leadline.music.units import Floats
from training.networks.pairs import ITEM_CHANNELS, Mix, PairTrunk, export_pair_network
from training.optimiser import Optimiser
from training.replay import Replay
from training.tune.examples import SHARES, Example, example, passage
from training.workspace import cache_folder

STEPS, PASSAGES_A_STEP, REPORT_STEPS = 7000, 8, 1000
PEAK_RATE, WEIGHT_DECAY = 4e-3, 0.08
HELD_OUT_PASSAGES, REPLAYED = 120, 6


class TuneNetwork(nn.Module):
    def __init__(self, note_features: int, pair_features: int) -> None:
        super().__init__()
        self.trunk = PairTrunk(note_features, pair_features, ((1, 3), (1, 2), (1,)))
        self.out = Mix(ITEM_CHANNELS, 1)

    def forward(self, notes: Tensor, pairs: Tensor) -> dict[str, Tensor]:
        return {"tune": self.out(self.trunk(notes, pairs)[0])[:, 0]}


def train(steps: int, seed: int) -> Path:
    rng = np.random.default_rng(seed)
    validation = {
        kind: [example(rng, passage(rng, kind, held_out=True)) for _ in range(HELD_OUT_PASSAGES)]
        for kind in SHARES
    }
    features = validation["pop"][0].features
    torch.manual_seed(seed)
    network = TuneNetwork(features["notes"].shape[-1], features["pairs"].shape[-1])
    optimiser, path = Optimiser(network, WEIGHT_DECAY), cache_folder("runs") / "tune.onnx"
    replay = Replay(PASSAGES_A_STEP, REPLAYED)
    for step in range(steps):
        network.zero_grad()
        for played in replay.batch(_any_passage, rng):
            heard = example(rng, played["notes"])
            truths = torch.from_numpy(heard.is_tune)
            nn.functional.binary_cross_entropy_with_logits(_logits(network, heard), truths).backward()
        nn.utils.clip_grad_norm_(network.parameters(), PASSAGES_A_STEP)
        optimiser.step(PEAK_RATE * min((step + 1) / 30, 1, 1.5 * (steps - step) / steps))
        if (step + 1) % REPORT_STEPS == 0 or step + 1 == steps:
            scores = {kind: round(_f_measure(network, passages), 3) for kind, passages in validation.items()}
            print(f"step {step + 1}, {time.process_time():.0f} s, held out: {scores}", flush=True)
            export_pair_network(network, features, path)
    return path


def _any_passage(rng: np.random.Generator) -> dict[str, Floats]:
    return {"notes": passage(rng, rng.choice(list(SHARES), p=list(SHARES.values())), held_out=False)}


def _logits(network: TuneNetwork, heard: Example) -> Tensor:
    return network(*map(torch.from_numpy, heard.features.values()))["tune"]


@torch.no_grad()
def _f_measure(network: TuneNetwork, passages: list[Example]) -> float:
    picked = np.concatenate([_logits(network, heard).numpy() > 0 for heard in passages])
    truths = np.concatenate([heard.is_tune for heard in passages])
    return float(2 * (picked * truths).sum() / (picked.sum() + truths.sum()))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--steps", type=int, default=STEPS)
    parser.add_argument("--install", action="store_true", help="replace the model that ships")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    model = train(arguments.steps, arguments.seed)
    print(shutil.copy(model, MODEL_FOLDER) if arguments.install else model)


if __name__ == "__main__":
    main()
