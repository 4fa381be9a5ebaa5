"""The piano network: the note network's trunk, and a second look at the spectra in the light of it."""

import torch
from torch import Tensor, nn

from leadline.evidence.axes import PITCH_COUNT
from leadline.evidence.spectra import BINS_PER_SEMITONE, SEMITONE_COUNT
from training.networks.layers import Residual, conv, rectified, repeated, split
from training.networks.pitch import PAIR, WIDTH, note_trunk

SECOND_WIDTH, PARTIAL_WIDTH, RIVAL_WIDTH = 48, 8, 8
PARTIAL_SEMITONES = (0, 12, 19, 24, 28, 31, 34, 36)
# The keys whose partials may pass for a note, those that its own may pass for, and its neighbours.
RIVAL_SEMITONES = (-28, -24, -19, -12, -7, -1, 1, 7, 12, 19)


def _shifted(planes: Tensor, semitones: tuple[int, ...]) -> list[Tensor]:
    """For each key, what lies so far above it."""
    below = max(-min(semitones), 0)
    padded = nn.functional.pad(planes, (below, max(semitones)))
    return [padded[..., below + step : below + step + PITCH_COUNT] for step in semitones]


def _in_time(channels: int, dilation: int) -> Residual:
    return Residual(rectified(conv(channels, channels, (3, 1), (dilation, 1))))


class PianoNetwork(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.trunk = note_trunk()
        # Each partial's own attack or fall is found before the partials are summed.
        self.partials = nn.Sequential(
            rectified(conv(2 * PAIR * BINS_PER_SEMITONE, 32, (3, 1))), conv(32, PARTIAL_WIDTH, (1, 3))
        )
        self.rivals = conv(WIDTH, RIVAL_WIDTH)
        gathered = WIDTH + PARTIAL_WIDTH * len(PARTIAL_SEMITONES) + RIVAL_WIDTH * len(RIVAL_SEMITONES)
        self.early = nn.Sequential(rectified(conv(gathered, SECOND_WIDTH)), _in_time(SECOND_WIDTH, 1))
        # The pedal damps every key at once.
        self.keyboard = nn.Sequential(
            rectified(conv(2 * SECOND_WIDTH, 64)),
            *(_in_time(64, dilation) for dilation in (1, 3, 9)),
            conv(64, SECOND_WIDTH),
        )
        self.slow = nn.Sequential(*(_in_time(SECOND_WIDTH, dilation) for dilation in (1, 3, 8)))
        self.late = rectified(conv(SECOND_WIDTH, SECOND_WIDTH, (3, 1)))
        self.head = conv(WIDTH, PAIR * 3)
        self.correction = conv(SECOND_WIDTH, PAIR * 2)
        nn.init.zeros_(self.correction.weight)

    def forward(self, features: Tensor) -> dict[str, Tensor]:
        first, _ = self.trunk(features)
        bins = features.reshape(len(features), -1, PAIR * 2, SEMITONE_COUNT, BINS_PER_SEMITONE)
        partials = self.partials(bins.transpose(2, 3).flatten(3).permute(0, 3, 1, 2))
        gathered = [
            first,
            *_shifted(partials, PARTIAL_SEMITONES),
            *_shifted(self.rivals(first), RIVAL_SEMITONES),
        ]
        second = self.early(torch.cat(gathered, dim=1).contiguous(memory_format=torch.channels_last))
        pools = (nn.functional.max_pool2d, nn.functional.avg_pool2d)
        second = second + self.keyboard(torch.cat([pool(second, (1, PITCH_COUNT)) for pool in pools], dim=1))
        second = self.late(second + repeated(self.slow(nn.functional.avg_pool2d(second, (2, 1))), 2))
        out = split(self.head(first), 1, PAIR, 3)[:, :, :2] + split(self.correction(second), 1, PAIR, 2)
        out = out.permute(0, 2, 3, 1, 4).flatten(2, 3)
        return {"salience": out[:, 0], "onset": out[:, 1]}
