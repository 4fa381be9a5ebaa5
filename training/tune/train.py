"""Trains the tune network and exports it: `python -m training.tune.train`."""

from torch import Tensor, nn

from training.networks.pairs import ITEM_CHANNELS, Mix, PairTrunk
from training.pair_training import PairRecipe, run_from_command_line
from training.tune.examples import SHARES, example, passage

STEPS, WEIGHT_DECAY = 7000, 0.08


class TuneNetwork(nn.Module):
    def __init__(self, note_features: int, pair_features: int) -> None:
        super().__init__()
        self.trunk = PairTrunk(note_features, pair_features, ((1, 3), (1, 2), (1,)))
        self.out = Mix(ITEM_CHANNELS, 1)

    def forward(self, notes: Tensor, pairs: Tensor) -> dict[str, Tensor]:
        return {"tune": self.out(self.trunk(notes, pairs)[0])[:, 0]}


def loss(logits: dict[str, Tensor], truths: dict[str, Tensor]) -> Tensor:
    return nn.functional.binary_cross_entropy_with_logits(logits["tune"], truths["tune"])


if __name__ == "__main__":
    recipe = PairRecipe("tune", TuneNetwork, SHARES, passage, example, loss, WEIGHT_DECAY, ("tune",))
    run_from_command_line(recipe.train, STEPS, __doc__)
