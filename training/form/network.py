"""The form network, which reads a song's bars and how alike each pair of them is."""

from torch import Tensor, nn

from leadline.music.analysis import SectionName
from training.networks.pairs import ITEM_CHANNELS, PAIR_CHANNELS, Mix, PairTrunk


class FormNetwork(nn.Module):
    def __init__(self, bar_features: int, pair_features: int) -> None:
        super().__init__()
        self.trunk = PairTrunk(bar_features, pair_features, ((1, 2, 4, 8), (1, 4, 8, 16), (1, 2)))
        self.bars_out = Mix(ITEM_CHANNELS, 1 + len(SectionName))
        self.pairs_out = Mix(PAIR_CHANNELS, 2)

    def forward(self, bars: Tensor, pairs: Tensor) -> dict[str, Tensor]:
        """Logits: a section starts; its name; two bars have one letter; they also have one place in it."""
        bars, pairs = self.trunk(bars, pairs)
        of_bars, of_pairs = self.bars_out(bars), self.pairs_out(pairs)
        of_pairs = of_pairs + of_pairs.transpose(0, 1)
        return {
            "start": of_bars[:, 0],
            "name": of_bars[:, 1:],
            "letter": of_pairs[..., 0],
            "place": of_pairs[..., 1],
        }
