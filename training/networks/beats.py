"""Beats, bars, tempo and the beat's division, by a dilated temporal network (Böck and Davies, 2020)."""

import torch
from torch import Tensor, nn

from leadline.evidence.rhythm import TEMPO_CLASSES_BPM
from leadline.evidence.spectra import MEL_COUNT
from training.networks.layers import conv, normed, split, time_block

WIDTH = 48
SLOW_WIDTH = 96
SLOW_STEP = 4
# In beats. One more class is for bars of uneven beats, as in 7/8.
BAR_LENGTHS = (2, 3, 4, 5, 7)
METER_CLASSES = len(BAR_LENGTHS) + 1


class BeatNetwork(nn.Module):
    """A fast stream places beats; a slow one, at a quarter of the rate, hears bars and harmony."""

    def __init__(self) -> None:
        super().__init__()
        self.timbre = nn.Sequential(
            normed(nn.Conv2d(2, 16, (3, 6), stride=(1, 4), padding=(1, 1))),
            normed(nn.Conv2d(16, 24, (1, 4), stride=(1, 3))),
        )
        self.gather = normed(conv(24 * 5, WIDTH))
        # The same weights read every pitch class, so only changes of harmony count, never the key.
        self.harmony = nn.Sequential(normed(conv(2, 12, (5, 1))), normed(conv(12, 16, (3, 1), (5, 1))))
        self.early = nn.Sequential(*(time_block(WIDTH, d, 0.1) for d in (1, 2, 4)))
        self.slow = nn.Sequential(
            normed(conv(2 * WIDTH + 32, SLOW_WIDTH)),
            *(time_block(SLOW_WIDTH, d, 0.1) for d in (1, 2, 4, 8, 16, 32, 3, 6, 12, 24)),
        )
        self.back = conv(SLOW_WIDTH, WIDTH)
        self.late = nn.Sequential(*(time_block(WIDTH, d, 0.1) for d in (8, 16, 24, 3, 1)), nn.ReLU())
        self.pulse = conv(WIDTH, 2)
        self.summary = nn.Sequential(
            normed(conv(WIDTH + SLOW_WIDTH, 64)), conv(64, 3 + len(TEMPO_CLASSES_BPM) + METER_CLASSES)
        )

    def forward(self, features: Tensor) -> dict[str, Tensor]:
        """The frame count must be a multiple of `SLOW_STEP`, by which the last three outputs are shorter."""
        pool = (SLOW_STEP, 1)
        mel = features[:, None, :, :MEL_COUNT]
        rise = mel - torch.cat([mel[:, :, :1], mel[:, :, :-1]], dim=2)
        timbre = self.timbre(
            torch.cat([mel, 3 * rise.relu()], dim=1).contiguous(memory_format=torch.channels_last)
        )
        fast = self.early(self.gather(timbre.permute(0, 2, 3, 1).flatten(2)[:, :, None].permute(0, 3, 1, 2)))
        chroma = nn.functional.avg_pool2d(split(features[:, :, MEL_COUNT:], 2, 2, 12).transpose(1, 2), pool)
        harmony = self.harmony(chroma - chroma.mean(3, keepdim=True))
        pooled = [nn.functional.max_pool2d(fast, pool), nn.functional.avg_pool2d(fast, pool)]
        slow = self.slow(
            torch.cat([*pooled, harmony.mean(3, keepdim=True), harmony.amax(3, keepdim=True)], dim=1)
        )
        fast = self.late(fast + nn.functional.interpolate(self.back(slow), scale_factor=pool))
        pulse = self.pulse(fast)[..., 0]
        summary = self.summary(torch.cat([slow, nn.functional.avg_pool2d(fast, pool)], dim=1))[
            ..., 0
        ].transpose(1, 2)
        return {
            "beat": pulse[:, 0],
            "downbeat": pulse[:, 1],
            "tempo": summary[..., 3:-METER_CLASSES],
            "division": summary[..., :3],
            "meter": summary[..., -METER_CLASSES:],
        }
