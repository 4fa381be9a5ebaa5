"""Pieces that the networks share. Tensors are (batch, channels, frames, pitch), channels last in memory."""

from collections.abc import Sequence

import numpy as np
import torch
from torch import Tensor, nn

from leadline.evidence import LOWEST_PITCH
from leadline.spectra import BIN_COUNT, BINS_PER_SEMITONE


class _Convolution(nn.Conv2d):
    def forward(self, x: Tensor) -> Tensor:
        if x.shape[3] > 1:
            return super().forward(x)
        # CPU kernels run along the last axis, so a stream with no pitch axis goes faster with time there.
        turned = nn.functional.conv2d(
            x.transpose(2, 3),
            self.weight.transpose(2, 3),
            self.bias,
            1,
            self.padding[::-1],
            self.dilation[::-1],
        )
        return turned.transpose(2, 3)


def conv(
    inputs: int, outputs: int, kernel: tuple[int, int] = (1, 1), dilation: tuple[int, int] = (1, 1)
) -> nn.Conv2d:
    padding = (dilation[0] * (kernel[0] // 2), dilation[1] * (kernel[1] // 2))
    return _Convolution(inputs, outputs, kernel, padding=padding, dilation=dilation)


def normed(layer: nn.Conv2d) -> nn.Sequential:
    """The export folds the normalisation into the convolution."""
    layer.bias = None
    return nn.Sequential(layer, nn.BatchNorm2d(layer.out_channels), nn.ReLU(inplace=True))


def split(x: Tensor, axis: int, outer: int, inner: int) -> Tensor:
    """`Tensor.unflatten`, which the ONNX export would pin to the example's length."""
    return x.reshape(*x.shape[:axis], outer, inner, *x.shape[axis + 1 :])


class Residual(nn.Sequential):
    def forward(self, x: Tensor) -> Tensor:
        return x + super().forward(x)


def time_block(channels: int, dilation: int, dropout: float = 0.0) -> Residual:
    return Residual(
        normed(conv(channels, channels, (3, 1), (dilation, 1))),
        nn.Dropout2d(dropout),
        conv(channels, channels),
    )


class HarmonicStack(nn.Module):
    """Gives each pitch, as channels, the bins at and beside its harmonics."""

    def __init__(self, lowest_pitch: int, pitch_count: int, harmonics: Sequence[float], spectra: int) -> None:
        super().__init__()
        centres = (np.arange(pitch_count) + lowest_pitch - LOWEST_PITCH) * BINS_PER_SEMITONE + 1
        offsets = np.round(np.log2(harmonics) * 12 * BINS_PER_SEMITONE).astype(int)
        bins = (centres[:, None, None] + offsets[:, None] + [-1, 0, 1]).reshape(pitch_count, 1, -1)
        # Bins off the axis read the zero that `forward` appends.
        index = np.where(
            (bins >= 0) & (bins < BIN_COUNT),
            bins + BIN_COUNT * np.arange(spectra)[:, None],
            spectra * BIN_COUNT,
        )
        self.pitch_count, self.channels = pitch_count, index[0].size
        self.index: Tensor
        self.register_buffer("index", torch.from_numpy(index.reshape(-1)), persistent=False)

    def forward(self, features: Tensor) -> Tensor:
        flat = nn.functional.pad(features.flatten(2), (0, 1))
        batch, frames = flat.shape[:2]
        stacked = flat.reshape(batch * frames, -1).index_select(1, self.index)
        return stacked.reshape(batch, frames, self.pitch_count, self.channels).permute(0, 3, 1, 2)
