"""Tells talk and applause from music, by the beat network's features."""

from torch import Tensor, nn

from leadline.evidence.neural.runtime import FRAME_MULTIPLE
from leadline.evidence.spectra import MEL_COUNT
from training.networks.layers import conv, normed, time_block

WIDTH = 32


class TalkNetwork(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.layers = nn.Sequential(
            normed(conv(MEL_COUNT + 24, WIDTH, (3, 1))),
            time_block(WIDTH, 2),
            nn.AvgPool2d((FRAME_MULTIPLE, 1)),
            *(time_block(WIDTH, dilation, 0.1) for dilation in (1, 2, 4, 8, 1)),
            conv(WIDTH, 1),
            nn.Upsample(scale_factor=(FRAME_MULTIPLE, 1)),
        )

    def forward(self, features: Tensor) -> dict[str, Tensor]:
        return {"talk": self.layers(features[:, :, None].permute(0, 3, 1, 2))[:, 0, :, 0]}
