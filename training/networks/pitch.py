"""The melody and note networks: one design, with weights shared over pitch."""

import torch
from torch import Tensor, nn

from leadline.evidence.axes import LOWEST_PITCH, PITCH_COUNT
from leadline.evidence.neural.features import MELODY_LOWEST_PITCH, MELODY_PITCH_COUNT
from leadline.evidence.spectra import BIN_COUNT
from training.networks.layers import HarmonicStack, Residual, conv, normed, split, time_block

WIDTH = 32
SLOW_STEP = 4


class PitchTrunk(nn.Module):
    """Three streams: per pitch and frame; per pitch at a quarter of the rate, for the far context; and
    per frame over the whole spectrum, for timbre, consonants and drums."""

    def __init__(self, lowest_pitch: int, pitch_count: int, harmonics: tuple[float, ...], broad: int) -> None:
        super().__init__()
        self.stack = HarmonicStack(lowest_pitch, pitch_count, harmonics, spectra=2)
        self.enter = conv(self.stack.channels, WIDTH)
        self.register = nn.Parameter(torch.zeros(1, WIDTH, 1, pitch_count))
        self.early = nn.Sequential(
            nn.BatchNorm2d(WIDTH),
            nn.ReLU(inplace=True),
            Residual(normed(conv(WIDTH, WIDTH, (3, 1))), conv(WIDTH, WIDTH, (1, 3))),
        )
        self.spectrum = normed(conv(BIN_COUNT // 3, broad, (3, 1)))
        self.broad = nn.Sequential(
            normed(conv(broad + WIDTH, broad)), *(time_block(broad, d) for d in (1, 3, 9, 27))
        )
        self.tell = conv(broad, WIDTH)
        self.slow = nn.Sequential(
            Residual(normed(conv(WIDTH, WIDTH, (3, 3)))),
            Residual(normed(conv(WIDTH, WIDTH, (3, 3), (3, 12)))),
            Residual(normed(conv(WIDTH, WIDTH, (3, 3), (8, 3))), conv(WIDTH, WIDTH, (1, 3), (1, 19))),
        )
        self.late = nn.Sequential(
            Residual(normed(conv(WIDTH, WIDTH, (3, 1), (2, 1)))), normed(conv(WIDTH, WIDTH, (3, 1)))
        )

    def forward(self, features: Tensor) -> tuple[Tensor, Tensor]:
        """The frame count must be a multiple of `SLOW_STEP`. Returns the per-pitch and the broad stream."""
        fast = self.early(self.enter(self.stack(features)) + self.register)
        outline = split(features[:, :, 0], 2, BIN_COUNT // 3, 3).mean(3)[:, :, None].permute(0, 3, 1, 2)
        loudest = nn.functional.max_pool2d(fast, (1, self.stack.pitch_count))
        broad = self.broad(torch.cat([self.spectrum(outline), loudest], dim=1))
        fast = fast + self.tell(broad)
        slow = self.slow(nn.functional.avg_pool2d(fast, (SLOW_STEP, 1)))
        return self.late(fast + nn.functional.interpolate(slow, scale_factor=(SLOW_STEP, 1))), broad


class MelodyNetwork(nn.Module):
    """Follows two lines, a voice and a lead instrument, so that the voice's rests are never filled."""

    def __init__(self) -> None:
        super().__init__()
        self.trunk = PitchTrunk(
            MELODY_LOWEST_PITCH, MELODY_PITCH_COUNT, (0.5, 1, 1.5, 2, 3, 4, 5, 6, 7, 8), 64
        )
        self.pitch = conv(WIDTH, 6)
        self.events = nn.Sequential(
            normed(conv(64 + 2 * WIDTH + 16, 64, (3, 1))),
            *(time_block(64, d) for d in (1, 2, 5, 12)),
            conv(64, 4),
        )
        self.contour = normed(conv(2 * MELODY_PITCH_COUNT, 16, (3, 1)))

    def forward(self, features: Tensor) -> dict[str, Tensor]:
        """Each output has an axis of the two lines after that of frames."""
        fast, broad = self.trunk(features)
        pitch = split(self.pitch(fast).permute(0, 2, 3, 1), 3, 2, 3).transpose(2, 3).flatten(3)
        # Voicing and onsets are read where each line is, and from how much of it moves.
        focus = split(pitch.softmax(3), 3, MELODY_PITCH_COUNT, 3).sum(4).detach()
        moved = (focus - torch.cat([focus[:, :2], focus[:, :-2]], dim=1)).abs()
        along, contour = (
            x.flatten(2)[:, :, None].permute(0, 3, 1, 2) for x in (focus @ fast.permute(0, 2, 3, 1), moved)
        )
        events = self.events(torch.cat([broad, along, self.contour(contour)], dim=1))[..., 0].transpose(1, 2)
        return {"pitch": pitch, "voicing": events[..., :2], "onset": events[..., 2:]}


class NoteNetwork(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.trunk = PitchTrunk(LOWEST_PITCH, PITCH_COUNT, (1 / 3, 0.5, 1, 1.5, 2, 3, 4, 5, 6, 7), 32)
        self.head = conv(WIDTH, 3)
        nn.init.constant_(self.head.bias, -3)

    def forward(self, features: Tensor) -> dict[str, Tensor]:
        out = self.head(self.trunk(features)[0])
        return {"salience": out[:, 0], "onset": out[:, 1], "bass": out[:, 2]}
