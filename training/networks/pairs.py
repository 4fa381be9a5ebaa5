"""A stream over bars or notes, and one over their pairs, which take turns to inform each other.

Items are (items, channels) and pairs (items, items, channels): one piece at a time, as plain matrix products.
"""

import warnings
from pathlib import Path

import torch
from torch import Tensor, nn

from leadline.music.units import Floats
from training.workspace import whole_file

ITEM_CHANNELS, PAIR_CHANNELS, HEADS, VALUE_CHANNELS = 64, 8, 4, 16


class Mix(nn.Conv2d):
    """A linear layer, with its weights shaped as the optimiser expects of a kernel."""

    def __init__(self, inputs: int, outputs: int) -> None:
        super().__init__(inputs, outputs, 1)

    def forward(self, x: Tensor) -> Tensor:
        return nn.functional.linear(x, self.weight.flatten(1), self.bias)


def _normed(items: Tensor) -> Tensor:
    return nn.functional.layer_norm(items, (ITEM_CHANNELS,))


class _Along(nn.Module):
    """Lets each item see the items `step` earlier and later."""

    def __init__(self, step: int) -> None:
        super().__init__()
        self._step, self.mix = step, Mix(3 * ITEM_CHANNELS, ITEM_CHANNELS)
        self.out = Mix(ITEM_CHANNELS, ITEM_CHANNELS)

    def forward(self, items: Tensor) -> Tensor:
        step, normed = self._step, _normed(items)
        padded = nn.functional.pad(normed, (0, 0, step, step))
        around = torch.cat([padded[: -2 * step], normed, padded[2 * step :]], dim=1)
        return items + self.out(torch.relu(self.mix(around)))


class _Gather(nn.Module):
    """Each item attends to the items that its pairs point to. It may also attend to none."""

    def __init__(self, pair_features: int) -> None:
        super().__init__()
        self.weights = Mix(pair_features, HEADS)
        self.values = Mix(ITEM_CHANNELS, VALUE_CHANNELS)
        self.out = Mix(HEADS * (VALUE_CHANNELS + pair_features + 1), ITEM_CHANNELS)

    def forward(self, items: Tensor, pairs: Tensor) -> Tensor:
        weights = (2 * self.weights(pairs)).clamp(-15, 15).exp().transpose(1, 2).contiguous()
        totals = weights.sum(dim=2, keepdim=True) + 1
        gathered = torch.cat([weights @ self.values(_normed(items)), weights @ pairs], dim=2) / totals
        return items + self.out(torch.cat([gathered, totals.log() * 0.3], dim=2).flatten(1))


class _Round(nn.Module):
    """The items tell their pairs what they know, and learn from them."""

    def __init__(self, steps: tuple[int, ...]) -> None:
        super().__init__()
        self.tell = Mix(ITEM_CHANNELS, 2 * HEADS * PAIR_CHANNELS)
        self.mix = Mix(PAIR_CHANNELS + HEADS, PAIR_CHANNELS)
        self.gather = _Gather(PAIR_CHANNELS)
        self.along = nn.Sequential(*map(_Along, steps))

    def forward(self, items: Tensor, pairs: Tensor) -> tuple[Tensor, Tensor]:
        told = self.tell(_normed(items)).T.reshape(2, HEADS, PAIR_CHANNELS, -1)
        agreement = (0.3 * told[0].transpose(1, 2) @ told[1]).permute(1, 2, 0)
        pairs = pairs + torch.relu(self.mix(torch.cat([pairs, agreement], dim=2)))
        return self.along(self.gather(items, pairs)), pairs


class PairTrunk(nn.Module):
    def __init__(self, item_features: int, pair_features: int, rounds: tuple[tuple[int, ...], ...]) -> None:
        """Each of `rounds` lists the steps at which an item then sees its neighbours."""
        super().__init__()
        self.items_in = nn.Sequential(Mix(item_features, ITEM_CHANNELS), _Along(1), _Along(2))
        wide = 2 * PAIR_CHANNELS
        self.pairs_in = nn.Sequential(Mix(pair_features, wide), nn.ReLU(), Mix(wide, PAIR_CHANNELS))
        self.rounds = nn.ModuleList(map(_Round, rounds))

    def forward(self, items: Tensor, pairs: Tensor) -> tuple[Tensor, Tensor]:
        items, pairs = self.items_in(items), self.pairs_in(pairs)
        for one in self.rounds:
            items, pairs = one(items, pairs)
        return _normed(items), pairs


def export_pair_network(network: nn.Module, example: dict[str, Floats], path: Path) -> None:
    """`example` has the items and then the pairs, by the names that the file is to take them by."""
    inputs, (items, pairs) = tuple(map(torch.from_numpy, example.values())), example
    with whole_file(path) as scratch, warnings.catch_warnings(action="ignore"):
        torch.onnx.export(
            network,
            inputs,
            scratch,
            input_names=[items, pairs],
            output_names=list(network(*inputs)),
            dynamic_axes={items: {0: "count"}, pairs: {0: "count", 1: "count"}},
            opset_version=17,
            dynamo=False,
        )
