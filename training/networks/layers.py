"""Pieces that the networks share. Tensors are (batch, channels, frames, pitch), channels last in memory."""

import math
from collections.abc import Sequence

import torch
from torch import Tensor, nn

from leadline.evidence.axes import LOWEST_PITCH
from leadline.evidence.spectra import BINS_PER_SEMITONE, SEMITONE_COUNT

# Harmonics beyond the spectrum read zeros.
_PADDING_SEMITONES = 28


class _Convolution(nn.Conv2d):
    def forward(self, x: Tensor) -> Tensor:
        if x.shape[3] > 1:
            return super().forward(x)
        # CPU kernels run along the last axis, so a stream with no pitch axis goes faster with time there.
        turned = nn.functional.conv2d(
            self._turned(x),
            self.weight.transpose(2, 3),
            self.bias,
            1,
            self.padding[::-1],
            self.dilation[::-1],
        )
        return self._turned(turned)

    def _turned(self, x: Tensor) -> Tensor:
        if not self.training:
            return x.transpose(2, 3)
        # The same, but with strides that the next layer still knows as channels last.
        return x.permute(0, 2, 3, 1).reshape(len(x), x.shape[3], x.shape[2], -1).permute(0, 3, 1, 2)


def conv(
    inputs: int, outputs: int, kernel: tuple[int, int] = (1, 1), dilation: tuple[int, int] = (1, 1)
) -> nn.Conv2d:
    padding = (dilation[0] * (kernel[0] // 2), dilation[1] * (kernel[1] // 2))
    return _Convolution(inputs, outputs, kernel, padding=padding, dilation=dilation)


def normed(layer: nn.Conv2d) -> nn.Sequential:
    """The export folds the normalisation into the convolution."""
    layer.bias = None
    return nn.Sequential(layer, nn.BatchNorm2d(layer.out_channels), nn.ReLU(inplace=True))


def rectified(layer: nn.Conv2d) -> nn.Sequential:
    return nn.Sequential(layer, nn.ReLU(inplace=True))


def repeated(rows: Tensor, times: int) -> Tensor:
    return nn.functional.interpolate(rows, scale_factor=(times, 1)) if times > 1 else rows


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

    def __init__(
        self,
        lowest_pitch: int,
        pitch_count: int,
        harmonics: Sequence[float],
        spectra: int,
        registers: int = 0,
        rising: Sequence[float] = (),
    ) -> None:
        """`registers` adds cosines along the pitch axis, which tell shared weights how high they are.
        The `rising` harmonics also give a channel of `forward`'s `rises`."""
        super().__init__()
        centre = (lowest_pitch - LOWEST_PITCH + _PADDING_SEMITONES) * BINS_PER_SEMITONE + 1
        self._first_bins = [
            (spectrum, centre + round(math.log2(harmonic) * 12 * BINS_PER_SEMITONE) + side)
            for spectrum in range(spectra)
            for harmonic in harmonics
            for side in (-1, 0, 1)
        ]
        self._first_rises = [
            lowest_pitch - LOWEST_PITCH + _PADDING_SEMITONES + round(math.log2(one) * 12) for one in rising
        ]
        self.pitch_count, self.channels = pitch_count, len(self._first_bins) + registers + len(rising)
        waves = torch.arange(1, registers + 1)[:, None, None] * torch.linspace(0, math.pi, pitch_count)
        self.register_buffer("register", waves.cos()[None], persistent=False)

    def forward(self, features: Tensor, rises: Tensor | None = None) -> Tensor:
        """From (batch, frames, spectra, bins) and (batch, frames, semitones).

        Slices of semitone planes run far faster than a gather.
        """
        if torch.is_autocast_enabled("cpu"):
            features = features.bfloat16()
        batch, frames = features.shape[:2]
        # A plain transposition of a matrix is several times faster than one of five axes.
        thirds = features.reshape(batch, -1, BINS_PER_SEMITONE).transpose(1, 2)
        thirds = thirds.reshape(batch, BINS_PER_SEMITONE, frames, -1, SEMITONE_COUNT)
        planes = (
            nn.functional.pad(thirds, (_PADDING_SEMITONES, _PADDING_SEMITONES)).flatten(3).split(1, dim=1)
        )
        channels = []
        for spectrum, first_bin in self._first_bins:
            first, third = divmod(first_bin, BINS_PER_SEMITONE)
            first += spectrum * (SEMITONE_COUNT + 2 * _PADDING_SEMITONES)
            channels.append(planes[third][..., first : first + self.pitch_count])
        if self.channels > len(channels):
            channels.append(self.get_buffer("register").to(features.dtype).expand(batch, -1, frames, -1))
        if rises is not None:
            plane = nn.functional.pad(rises[:, None].to(features.dtype), (_PADDING_SEMITONES,) * 2)
            channels += [plane[..., first : first + self.pitch_count] for first in self._first_rises]
        return torch.cat(channels, dim=1).contiguous(memory_format=torch.channels_last)
