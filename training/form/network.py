"""The form network: one stream over bars and one over pairs of bars, which take turns to inform each other.

Bars are (bars, channels) and pairs (bars, bars, channels): one song at a time, as plain matrix products.
"""

import torch
from torch import Tensor, nn

from leadline.music.analysis import SectionName

BAR_CHANNELS, PAIR_CHANNELS, HEADS, VALUE_CHANNELS = 64, 8, 4, 16


class _Mix(nn.Conv2d):
    """A linear layer, with its weights shaped as the optimiser expects of a kernel."""

    def __init__(self, inputs: int, outputs: int) -> None:
        super().__init__(inputs, outputs, 1)

    def forward(self, x: Tensor) -> Tensor:
        return nn.functional.linear(x, self.weight.flatten(1), self.bias)


def _normed(bars: Tensor) -> Tensor:
    return nn.functional.layer_norm(bars, (BAR_CHANNELS,))


class _Along(nn.Module):
    """Lets each bar see the bars `step` earlier and later."""

    def __init__(self, step: int) -> None:
        super().__init__()
        self._step, self.mix = step, _Mix(3 * BAR_CHANNELS, BAR_CHANNELS)
        self.out = _Mix(BAR_CHANNELS, BAR_CHANNELS)

    def forward(self, bars: Tensor) -> Tensor:
        step, normed = self._step, _normed(bars)
        padded = nn.functional.pad(normed, (0, 0, step, step))
        around = torch.cat([padded[: -2 * step], normed, padded[2 * step :]], dim=1)
        return bars + self.out(torch.relu(self.mix(around)))


class _Gather(nn.Module):
    """Each bar attends to the bars that its pairs point to. It may also attend to none."""

    def __init__(self, pair_features: int) -> None:
        super().__init__()
        self.weights = _Mix(pair_features, HEADS)
        self.values = _Mix(BAR_CHANNELS, VALUE_CHANNELS)
        self.out = _Mix(HEADS * (VALUE_CHANNELS + pair_features + 1), BAR_CHANNELS)

    def forward(self, bars: Tensor, pairs: Tensor) -> Tensor:
        weights = (2 * self.weights(pairs)).clamp(-15, 15).exp().transpose(1, 2).contiguous()
        totals = weights.sum(dim=2, keepdim=True) + 1
        gathered = torch.cat([weights @ self.values(_normed(bars)), weights @ pairs], dim=2) / totals
        return bars + self.out(torch.cat([gathered, totals.log() * 0.3], dim=2).flatten(1))


class _Round(nn.Module):
    """The bars tell their pairs what they know, and learn from them."""

    def __init__(self, steps: tuple[int, ...]) -> None:
        super().__init__()
        self.tell = _Mix(BAR_CHANNELS, 2 * HEADS * PAIR_CHANNELS)
        self.mix = _Mix(PAIR_CHANNELS + HEADS, PAIR_CHANNELS)
        self.gather = _Gather(PAIR_CHANNELS)
        self.along = nn.Sequential(*map(_Along, steps))

    def forward(self, bars: Tensor, pairs: Tensor) -> tuple[Tensor, Tensor]:
        told = self.tell(_normed(bars)).T.reshape(2, HEADS, PAIR_CHANNELS, -1)
        agreement = (0.3 * told[0].transpose(1, 2) @ told[1]).permute(1, 2, 0)
        pairs = pairs + torch.relu(self.mix(torch.cat([pairs, agreement], dim=2)))
        return self.along(self.gather(bars, pairs)), pairs


class FormNetwork(nn.Module):
    def __init__(self, bar_features: int, pair_features: int) -> None:
        super().__init__()
        self.bars_in = nn.Sequential(_Mix(bar_features, BAR_CHANNELS), _Along(1), _Along(2))
        wide = 2 * PAIR_CHANNELS
        self.pairs_in = nn.Sequential(_Mix(pair_features, wide), nn.ReLU(), _Mix(wide, PAIR_CHANNELS))
        self.rounds = nn.ModuleList(map(_Round, ((1, 2, 4, 8), (1, 4, 8, 16), (1, 2))))
        self.bars_out = _Mix(BAR_CHANNELS, 1 + len(SectionName))
        self.pairs_out = _Mix(PAIR_CHANNELS, 2)

    def forward(self, bars: Tensor, pairs: Tensor) -> dict[str, Tensor]:
        """Logits: a section starts; its name; two bars have one letter; they also have one place in it."""
        bars, pairs = self.bars_in(bars), self.pairs_in(pairs)
        for one in self.rounds:
            bars, pairs = one(bars, pairs)
        of_bars, of_pairs = self.bars_out(_normed(bars)), self.pairs_out(pairs)
        of_pairs = of_pairs + of_pairs.transpose(0, 1)
        return {
            "start": of_bars[:, 0],
            "name": of_bars[:, 1:],
            "letter": of_pairs[..., 0],
            "place": of_pairs[..., 1],
        }
