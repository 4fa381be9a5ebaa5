"""Trains an exported beat model further: `python -m training.beat_tuning FIRST_STAGE.onnx`."""

import argparse
import time
from collections import Counter
from pathlib import Path

import numpy as np
import torch

from training import losses
from training.beat_tuning.pieces import SHARES, training_pieces
from training.beat_tuning.weights import network_from, rescale
from training.data.beats import BeatExamples
from training.export import export_onnx
from training.optimiser import HAS_BFLOAT16, Optimiser
from training.workspace import cache_folder

STEPS = 1500
BATCH_SIZE = 8
PEAK_RATE = 1.4e-3
WARM_UP_STEPS = 60
WEIGHT_DECAY = 0.02
CHECKPOINT_STEPS = 200
# The weights keep this share of their change: all of it gains on rubato, but loses on real songs.
KEPT_SHARE = 0.5


def tune(first_stage: Path, steps: int) -> Path:
    torch.manual_seed(0)
    network, exported = network_from(first_stage), network_from(first_stage)
    rescale(network.train())
    # The first layers find onsets, which this stage has little to teach; they cost a third of a step.
    network.requires_grad_(False)
    parts_trained = (
        network.harmony,
        network.slow,
        network.back,
        network.late,
        network.pulse,
        network.summary,
    )
    trained = torch.nn.ModuleList(parts_trained).requires_grad_(True)
    optimiser, examples = Optimiser(trained, WEIGHT_DECAY), BeatExamples(training_pieces(), SHARES)
    first = {name: parameter.detach().clone() for name, parameter in exported.named_parameters()}
    path, totals = cache_folder("runs") / "beats-tuned.onnx", Counter[str]()
    for step in range(steps):
        rng = np.random.default_rng([1, step])
        batch = torch.utils.data.default_collate([examples(rng) for _ in range(BATCH_SIZE)])
        with torch.autocast("cpu", torch.bfloat16, enabled=HAS_BFLOAT16):
            logits = network(batch["features"].float())
        parts = losses.beat_losses({name: values.float() for name, values in logits.items()}, batch)
        network.zero_grad()
        torch.stack(list(parts.values())).sum().backward()
        optimiser.step(PEAK_RATE * min((step + 1) / WARM_UP_STEPS, 1.02 - step / steps))
        totals.update({part: loss.item() / CHECKPOINT_STEPS for part, loss in parts.items()})
        if (step + 1) % CHECKPOINT_STEPS == 0 or step + 1 == steps:
            for name, parameter in exported.named_parameters():
                module, _, field = name.rpartition(".")
                parameter.data = first[name].lerp(
                    getattr(network.get_submodule(module), field).detach(), KEPT_SHARE
                )
            export_onnx(exported, batch["features"][:1].float(), path)
            summary = {part: round(loss, 4) for part, loss in totals.items()}
            print(step + 1, f"{time.process_time():.0f} s", summary, flush=True)
            totals.clear()
    return path


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("first_stage", type=Path, help="the model that `training.train beats` wrote")
    parser.add_argument("--steps", type=int, default=STEPS)
    arguments = parser.parse_args()
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    print(tune(arguments.first_stage, arguments.steps))


if __name__ == "__main__":
    main()
