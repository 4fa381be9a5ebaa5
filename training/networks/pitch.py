"""The melody and note networks: one design, with weights shared over pitch.

They have no normalisation, which would cost a third of each training step.
"""

import torch
from torch import Tensor, nn

from leadline.evidence.axes import LOWEST_PITCH, PITCH_COUNT
from leadline.evidence.neural.features import MELODY_LOWEST_PITCH, MELODY_PITCH_COUNT
from leadline.evidence.spectra import BINS_PER_SEMITONE, SEMITONE_COUNT
from training.networks.layers import HarmonicStack, Residual, conv, rectified, repeated, split

WIDTH = 32
SLOW_STEP = 4
PAIR = 2
RISE_GAIN = 3


def _time_block(channels: int, dilation: int) -> Residual:
    return Residual(rectified(conv(channels, channels, (3, 1), (dilation, 1))), conv(channels, channels))


class PitchTrunk(nn.Module):
    """Three streams: per pitch and frame; per pitch at a quarter of the rate, for the far context; and
    per frame over the whole spectrum, for timbre, consonants and drums."""

    def __init__(
        self, lowest_pitch: int, pitch_count: int, harmonics: tuple[float, ...], *, broad: int, paired: bool
    ) -> None:
        """If `paired`, the first stream has one row for two frames. Notes lose nothing by it; a tune does."""
        super().__init__()
        self.row_frames = row_frames = PAIR if paired else 1
        rising = harmonics[1:-1] if paired else ()
        self.stack = HarmonicStack(
            lowest_pitch, pitch_count, harmonics, spectra=2, registers=4, rising=rising
        )
        self.early = nn.Sequential(
            rectified(conv(self.stack.channels, WIDTH)),
            Residual(rectified(conv(WIDTH, WIDTH, (3, 1))), conv(WIDTH, WIDTH, (1, 3))),
        )
        self.spectrum = rectified(conv(SEMITONE_COUNT, broad, (3, 1)))
        self.broad = nn.Sequential(
            rectified(conv(broad + WIDTH, broad)), *(_time_block(broad, d) for d in (1, 3, 9, 27))
        )
        self.tell = nn.Conv2d(broad, WIDTH, (row_frames, 1), stride=(row_frames, 1))
        octaves = conv(WIDTH, WIDTH, (1, 3), (1, 12)) if paired else conv(WIDTH, WIDTH, (3, 3), (3, 12))
        self.slow = nn.Sequential(
            Residual(rectified(conv(WIDTH, WIDTH, (3, 3)))),
            Residual(rectified(octaves)),
            Residual(rectified(conv(WIDTH, WIDTH, (3, 3), (8, 3))), conv(WIDTH, WIDTH, (1, 3), (1, 19))),
        )
        self.late = nn.Sequential(
            Residual(rectified(conv(WIDTH, WIDTH, (3, 1), (PAIR // row_frames, 1)))),
            rectified(conv(WIDTH, WIDTH, (3, 1))),
        )

    def forward(self, features: Tensor) -> tuple[Tensor, Tensor]:
        """The frame count must be a multiple of `SLOW_STEP`. Returns the per-pitch and the broad stream."""
        outline = split(features[:, :, 0], 2, SEMITONE_COUNT, BINS_PER_SEMITONE).mean(3)
        rises, slow_rows = None, SLOW_STEP // self.row_frames
        if self.row_frames == PAIR:
            # The rise within a pair tells in which of its frames a note starts.
            rises = RISE_GAIN * (outline[:, 1::PAIR] - outline[:, ::PAIR])
            features = (features[:, ::PAIR] + features[:, 1::PAIR]) / PAIR
        fast = self.early(self.stack(features, rises))
        loudest = repeated(nn.functional.max_pool2d(fast, (1, self.stack.pitch_count)), self.row_frames)
        broad = self.broad(torch.cat([self.spectrum(outline[:, :, None].permute(0, 3, 1, 2)), loudest], 1))
        fast = fast + self.tell(broad)
        slow = self.slow(nn.functional.avg_pool2d(fast, (slow_rows, 1)))
        return self.late(fast + repeated(slow, slow_rows)), broad


class MelodyNetwork(nn.Module):
    """Follows two lines, a voice and a lead instrument, and hears whether the voice speaks or sings."""

    def __init__(self) -> None:
        super().__init__()
        harmonics = (0.5, 1, 1.5, 2, 3, 4, 5, 6, 7, 8)
        self.trunk = PitchTrunk(MELODY_LOWEST_PITCH, MELODY_PITCH_COUNT, harmonics, broad=64, paired=False)
        self.pitch = conv(WIDTH, 2 * BINS_PER_SEMITONE)
        self.contour = rectified(conv(2 * MELODY_PITCH_COUNT, 16, (3, 1)))
        self.events = nn.Sequential(
            rectified(conv(64 + 2 * WIDTH + 16, 64, (3, 1))), *(_time_block(64, d) for d in (1, 2, 5, 12))
        )
        self.head = conv(64, 4)
        self.manner = nn.Sequential(
            rectified(conv(64 + 16 + 64, 32)), *(_time_block(32, d) for d in (2, 6, 18)), conv(32, 1)
        )

    def forward(self, features: Tensor) -> dict[str, Tensor]:
        """Each output but `spoken` has an axis of the two lines after that of frames."""
        fast, broad = self.trunk(features)
        pitch = split(self.pitch(fast), 1, 2, BINS_PER_SEMITONE).permute(0, 3, 1, 4, 2).flatten(3)
        # Voicing and onsets are read where each line is, and from how much of it moves.
        focus = split(pitch.softmax(3), 3, MELODY_PITCH_COUNT, BINS_PER_SEMITONE).sum(4).detach()
        moved = (focus - torch.cat([focus[:, :2], focus[:, :-2]], dim=1)).abs()
        along, contour = (
            x.flatten(2)[:, :, None].permute(0, 3, 1, 2) for x in (focus @ fast.permute(0, 2, 3, 1), moved)
        )
        contour = self.contour(contour)
        hidden = self.events(torch.cat([broad, along, contour], dim=1))
        events = self.head(hidden)[..., 0].transpose(1, 2)
        spoken = self.manner(torch.cat([hidden, contour, along], dim=1))[:, 0, :, 0]
        return {"pitch": pitch, "voicing": events[..., :2], "onset": events[..., 2:], "spoken": spoken}


def note_trunk() -> PitchTrunk:
    harmonics = (1 / 3, 0.5, 1, 1.5, 2, 3, 4, 5, 6, 7)
    return PitchTrunk(LOWEST_PITCH, PITCH_COUNT, harmonics, broad=32, paired=True)


class NoteNetwork(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.trunk = note_trunk()
        self.head = conv(WIDTH, PAIR * 3)
        nn.init.constant_(self.head.bias, -3)
        self.piano = nn.Sequential(rectified(conv(32, 32)), _time_block(32, 9), conv(32, 1))

    def forward(self, features: Tensor) -> dict[str, Tensor]:
        fast, broad = self.trunk(features)
        out = split(self.head(fast), 1, PAIR, 3).permute(0, 2, 3, 1, 4).flatten(2, 3)
        return {
            "salience": out[:, 0],
            "onset": out[:, 1],
            "bass": out[:, 2],
            "piano": self.piano(broad)[:, 0, :, 0],
        }
