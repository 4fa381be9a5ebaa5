"""Chords, bass and key, with weights shared over the twelve pitch classes."""

from collections.abc import Sequence

import torch
from torch import Tensor, nn

from leadline.theory import QUALITIES
from training.networks.layers import HarmonicStack, conv, normed, split

OCTAVES = 6
WIDTH = 48
SLOW_WIDTH = 64
SLOW_STEP = 2
MIXED = 16


class CircleBlock(nn.Module):
    """Each pitch class hears all twelve by their interval from it, and then its own past and future."""

    def __init__(self, width: int, dilation: int) -> None:
        super().__init__()
        self.narrow = conv(width, MIXED)
        self.across = normed(nn.Conv2d(MIXED, width, (1, 12)))
        self.along = nn.Sequential(normed(conv(width, width, (3, 1), (dilation, 1))), conv(width, width))

    def forward(self, x: Tensor) -> Tensor:
        narrow = self.narrow(x)
        x = x + self.across(torch.cat([narrow, narrow[..., :11]], dim=3))
        return x + self.along(x)


class TwoRateBlocks(nn.Module):
    """Most of the work is done at half the frame rate; a block on either side keeps the changes sharp."""

    def __init__(self) -> None:
        super().__init__()
        self.early = CircleBlock(WIDTH, 1)
        self.slow = nn.Sequential(
            normed(nn.Conv2d(WIDTH, SLOW_WIDTH, (SLOW_STEP, 1), stride=(SLOW_STEP, 1))),
            *(CircleBlock(SLOW_WIDTH, d) for d in (1, 2, 4, 8, 16, 2)),
            conv(SLOW_WIDTH, WIDTH),
        )
        self.late = CircleBlock(WIDTH, 1)

    def forward(self, x: Tensor) -> Tensor:
        fast = self.early(x)
        slow = nn.functional.interpolate(self.slow(fast), scale_factor=(SLOW_STEP, 1))
        mixed: Tensor = self.late(fast + slow)
        return mixed


class ChordNetwork(nn.Module):
    def __init__(self, harmonics: Sequence[float], note_width: int, *blocks: nn.Module) -> None:
        super().__init__()
        self.stack = HarmonicStack(24, 12 * OCTAVES, harmonics, spectra=1)
        self.notes = nn.Sequential(
            normed(conv(self.stack.channels, note_width, (1, 3))),
            normed(conv(note_width, note_width, (3, 1))),
        )
        self.fold = normed(conv(note_width * OCTAVES, WIDTH))
        self.blocks = nn.Sequential(*blocks, nn.ReLU())
        self.head = conv(WIDTH, len(QUALITIES) + 5)

    def forward(self, features: Tensor) -> dict[str, Tensor]:
        """`chord` is root-major and `bass` from C, each ending with "none"; `key` is tonic-major."""
        notes = self.notes(self.stack(features[:, :, None])).permute(0, 2, 3, 1)
        folded = split(notes, 2, OCTAVES, 12).transpose(2, 3).flatten(3).permute(0, 3, 1, 2)
        out = self.head(self.blocks(self.fold(folded))).permute(0, 2, 3, 1)
        nothing = out[..., :2].mean(2)
        return {
            "chord": torch.cat([out[..., 5:].flatten(2), nothing[..., :1]], dim=2),
            "bass": torch.cat([out[..., 2], nothing[..., 1:]], dim=2),
            "key": out[..., 3:5].flatten(2),
        }


def larger_chord_network() -> ChordNetwork:
    return ChordNetwork((1 / 3, 1 / 2, 1, 2, 3, 4, 5, 6), 32, TwoRateBlocks())


def smaller_chord_network() -> ChordNetwork:
    return ChordNetwork((1 / 2, 1, 2, 3, 4, 5), 16, *(CircleBlock(WIDTH, d) for d in (1, 2, 4, 8, 16, 3)))
