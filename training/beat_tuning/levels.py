"""Fits the weights that tell a beat from its half and its double: `python -m training.beat_tuning.levels`."""

import numpy as np
from scipy.optimize import minimize
from scipy.special import log_softmax

from leadline.decoders.grid.cues import gather_cues
from leadline.decoders.grid.groove import level_traits
from leadline.evidence.records import Evidence
from leadline.evidence.rhythm import BeatEvidence
from leadline.evidence.spectra import MEL_COUNT
from leadline.music.units import Floats
from training.beat_tuning.pieces import training_pieces
from training.data.beat_pieces import Piece

SHARES = {"songs": 0.35, "contest": 0.1, "band": 0.15, "edge": 0.15, "pop_piano": 0.15, "concert": 0.1}
WEIGHT_DECAY = 1e-3


def traits_of(piece: Piece) -> Floats:
    """At the true beats, so the middle row is the right one."""
    beats = BeatEvidence(np.zeros(len(piece.features)))
    cues = gather_cues(
        Evidence(duration_seconds=0, seconds=0, bands=piece.features[:, :MEL_COUNT], beats=beats)
    )
    downbeats = piece.beats_seconds if piece.downbeats_seconds is None else piece.downbeats_seconds
    first = np.searchsorted(piece.beats_seconds, downbeats[:1]).sum()
    return level_traits(cues, piece.beats_seconds, np.arange(len(piece.beats_seconds)) - first)


def main() -> None:
    pieces = training_pieces()
    traits = {kind: np.array([traits_of(piece) for piece in pieces[kind]]) for kind in SHARES}

    def loss(weights: Floats) -> float:
        fits = [
            SHARES[kind] * log_softmax(rows @ weights, axis=1)[:, 1].mean() for kind, rows in traits.items()
        ]
        return float(WEIGHT_DECAY * weights @ weights - sum(fits))

    weights = minimize(loss, np.zeros(traits["songs"].shape[2])).x
    print(weights.round(2).tolist())
    print(
        {
            kind: round(float(((rows @ weights).argmax(axis=1) == 1).mean()), 2)
            for kind, rows in traits.items()
        }
    )


if __name__ == "__main__":
    main()
