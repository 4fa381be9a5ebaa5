"""Builds a model's data, trains it and exports it: `python -m training.train NAME`.

Every step is seeded by its number, and a stopped run carries on from its last checkpoint.
"""

import argparse
import shutil
import time
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import torch
from torch import nn
from torch.optim.swa_utils import AveragedModel, get_ema_multi_avg_fn

from leadline.evidence.neural.runtime import MODEL_FOLDER
from leadline.music.units import Floats
from training import losses
from training.data.chords import ChordExamples
from training.data.first_beats import beat_examples
from training.data.melody import MelodyExamples
from training.data.notes import NoteExamples
from training.data.piano import PianoExamples
from training.data.talk import TalkExamples
from training.export import export_onnx, load_onnx
from training.networks.beats import BeatNetwork
from training.networks.chords import larger_chord_network, smaller_chord_network
from training.networks.piano import PianoNetwork
from training.networks.pitch import MelodyNetwork, NoteNetwork
from training.networks.talk import TalkNetwork
from training.optimiser import HAS_BFLOAT16, Optimiser
from training.pitch_labels import align_violin, label_voices
from training.replay import Examples, Replay
from training.self_labels import label_clicks
from training.streamline import streamline
from training.workspace import PROJECT, cache_folder, whole_file

CHECKPOINT_STEPS = 250
CALIBRATION_EXAMPLES = 200
PEAK_RATE = 5e-3
# For runs of thousands of steps. In a short run it loses more of what the weights knew than it learns.
CONTINUING_RATE = 2e-3


@dataclass(frozen=True)
class Recipe:
    network: Callable[[], nn.Module]
    examples: Callable[[], Examples]
    losses: Callable[[losses.Tensors, losses.Tensors], losses.Tensors]
    batch_size: int
    steps: int
    weight_decay: float
    self_label: Callable[[Path], None] | None = None
    """Called with the folder of the half-trained model, at `self_label_step`."""
    self_label_step: int = 3000
    label_with_shipped: Callable[[], None] | None = None
    """A model that has this starts from the weights that ship, which first label some of its data."""
    replayed: int = 0
    """How many of a batch's examples were heard before."""
    ships_in_eight_bits: bool = False


def piano_network_from_notes() -> PianoNetwork:
    notes, piano = NoteNetwork(), PianoNetwork()
    load_onnx(notes, MODEL_FOLDER / "notes.onnx")
    piano.trunk, piano.head = notes.trunk, notes.head
    return piano


RECIPES = {
    "beats": Recipe(BeatNetwork, beat_examples, losses.beat_losses, 8, 109500, 0.05, label_clicks, 12000),
    "chords": Recipe(larger_chord_network, partial(ChordExamples, 128), losses.chord_losses, 8, 78000, 0.07),
    "chords-2": Recipe(
        smaller_chord_network, partial(ChordExamples, 200), losses.chord_losses, 6, 40250, 0.06
    ),
    "melody": Recipe(
        MelodyNetwork,
        MelodyExamples,
        losses.melody_losses,
        6,
        20000,
        0.04,
        label_with_shipped=label_voices,
        replayed=3,
        ships_in_eight_bits=True,
    ),
    "notes": Recipe(
        NoteNetwork,
        NoteExamples,
        losses.note_losses,
        6,
        26000,
        0.03,
        label_with_shipped=align_violin,
        replayed=4,
        ships_in_eight_bits=True,
    ),
    "piano": Recipe(
        piano_network_from_notes,
        PianoExamples,
        losses.piano_losses,
        4,
        28000,
        0.08,
        replayed=1,
        ships_in_eight_bits=True,
    ),
    "talk": Recipe(TalkNetwork, TalkExamples, losses.talk_losses, 16, 4000, 0.1),
    "talk-2": Recipe(TalkNetwork, TalkExamples, losses.talk_losses, 16, 4000, 0.1),
}


def learning_rate(step: int, steps: int, peak_rate: float) -> float:
    """A short rise, a plateau, and a straight fall over the second half."""
    return peak_rate * min((step + 1) / 60, 1, 2 * (steps - step) / steps)


def train(name: str, steps: int, seed: int, rate_share: float) -> Path:
    recipe, checkpoint = RECIPES[name], cache_folder("runs") / f"{name}.pt"
    torch.manual_seed(seed)
    network, peak_rate = recipe.network().to(memory_format=torch.channels_last), PEAK_RATE
    if recipe.label_with_shipped:
        recipe.label_with_shipped()
        load_onnx(network, MODEL_FOLDER / f"{name}.onnx")
        peak_rate = CONTINUING_RATE
    average = AveragedModel(network, multi_avg_fn=get_ema_multi_avg_fn(0.99), use_buffers=True)
    optimiser = Optimiser(network, recipe.weight_decay)
    stateful: dict[str, Any] = {"network": network, "average": average, "optimiser": optimiser}
    saved: dict[str, Any] = torch.load(checkpoint) if checkpoint.exists() else {"step": 0, "cpu_seconds": 0.0}
    for key in stateful.keys() & saved.keys():
        stateful[key].load_state_dict(saved[key])
    examples, totals = recipe.examples(), Counter[str]()
    replay = Replay(recipe.batch_size, recipe.replayed)
    example = torch.as_tensor(examples(np.random.default_rng(seed))["features"]).float()[None]
    started_seconds = time.process_time() - saved["cpu_seconds"]
    for step in range(saved["step"], steps):
        if recipe.self_label and step == recipe.self_label_step:
            recipe.self_label(checkpoint.parent)
            examples = recipe.examples()
        rng = np.random.default_rng([seed, step])
        torch.manual_seed(rng.integers(2**31))
        batch = torch.utils.data.default_collate(replay.batch(examples, rng))
        with torch.autocast("cpu", torch.bfloat16, enabled=HAS_BFLOAT16):
            logits = network(batch["features"].float())
        parts = recipe.losses({name: values.float() for name, values in logits.items()}, batch)
        network.zero_grad()
        torch.stack(list(parts.values())).sum().backward()
        optimiser.step(learning_rate(step, steps, rate_share * peak_rate))
        if step % 2:
            average.update_parameters(network)
        totals.update({part: loss.item() / CHECKPOINT_STEPS for part, loss in parts.items()})
        if (step + 1) % CHECKPOINT_STEPS == 0 or step + 1 == steps:
            progress = {"step": step + 1, "cpu_seconds": round(time.process_time() - started_seconds)}
            with whole_file(checkpoint) as scratch:
                torch.save(progress | {key: item.state_dict() for key, item in stateful.items()}, scratch)
            export_onnx(average.module, example, checkpoint.with_suffix(".onnx"))
            print(name, progress, {part: round(loss, 4) for part, loss in totals.items()}, flush=True)
            totals.clear()
    export_onnx(average.module, example, checkpoint.with_suffix(".onnx"))
    return checkpoint.with_suffix(".onnx")


def calibration_of(recipe: Recipe) -> list[Floats]:
    if not recipe.ships_in_eight_bits:
        return []
    examples, rng = recipe.examples(), np.random.default_rng(0)
    return [examples(rng)["features"].astype(np.float32) for _ in range(CALIBRATION_EXAMPLES)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model", choices=RECIPES)
    parser.add_argument("--steps", type=int, help="the length of the schedule, if not the recipe's")
    parser.add_argument("--install", action="store_true", help="replace the model that ships")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument(
        "--rate-share", type=float, default=1, help="of the learning rate; less for a short run"
    )
    arguments = parser.parse_args()
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    steps = arguments.steps or RECIPES[arguments.model].steps
    model = train(arguments.model, steps, arguments.seed, arguments.rate_share)
    if arguments.install:
        model = Path(shutil.copy(model, PROJECT / "leadline/evidence/neural/models"))
        streamline(model, calibration_of(RECIPES[arguments.model]))
    print(model)


if __name__ == "__main__":
    main()
