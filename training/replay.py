"""Batches that hear each example several times, where making one costs more than learning from it."""

from collections import deque
from collections.abc import Callable, Mapping
from typing import Any

from numpy.random import Generator

Example = Mapping[str, Any]
Examples = Callable[[Generator], Example]
# So many that a small network has forgotten an example by the time it comes again.
KEPT_EXAMPLES = 4000
FEWEST_REPLAYED = 400


class Replay:
    def __init__(self, batch_size: int, replayed: int) -> None:
        self._batch_size, self._replayed = batch_size, replayed
        self._kept: deque[Example] = deque(maxlen=KEPT_EXAMPLES if replayed else 0)

    def batch(self, examples: Examples, rng: Generator) -> list[Example]:
        replayed = self._replayed if len(self._kept) >= FEWEST_REPLAYED else 0
        old = [self._kept[rng.integers(len(self._kept))] for _ in range(replayed)]
        fresh = [examples(rng) for _ in range(self._batch_size - replayed)]
        self._kept.extend(fresh)
        return fresh + old
