"""Chords, bass and key, with weights shared over the twelve pitch classes."""

import torch
from torch import Tensor, nn

from leadline.theory import QUALITIES
from training.networks.layers import HarmonicStack, conv, normed, split

OCTAVES = 6
WIDTH = 48
MIXED = 16


class CircleBlock(nn.Module):
    """Each pitch class hears all twelve by their interval from it, and then its own past and future."""

    def __init__(self, dilation: int) -> None:
        super().__init__()
        self.narrow = conv(WIDTH, MIXED)
        self.across = normed(nn.Conv2d(MIXED, WIDTH, (1, 12)))
        self.along = nn.Sequential(normed(conv(WIDTH, WIDTH, (3, 1), (dilation, 1))), conv(WIDTH, WIDTH))

    def forward(self, x: Tensor) -> Tensor:
        narrow = self.narrow(x)
        x = x + self.across(torch.cat([narrow, narrow[..., :11]], dim=3))
        return x + self.along(x)


class ChordNetwork(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.stack = HarmonicStack(24, 12 * OCTAVES, (0.5, 1, 2, 3, 4, 5), spectra=1)
        self.notes = nn.Sequential(
            normed(conv(self.stack.channels, 16, (1, 3))), normed(conv(16, 16, (3, 1)))
        )
        self.fold = normed(conv(16 * OCTAVES, WIDTH))
        self.blocks = nn.Sequential(*(CircleBlock(d) for d in (1, 2, 4, 8, 16, 3)), nn.ReLU())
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
