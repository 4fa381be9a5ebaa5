"""A way through a song that writes fewer bars than it plays: repeats, endings and one jump.

Bars are counted by their index among those played.
"""

from typing import NamedTuple


class Repeat(NamedTuple):
    """`passes` passes that start `period` bars apart and share their first `body` bars.

    The rest of the period is the ending of every pass but the last, whose ending is the bar after its body.
    """

    start: int
    period: int
    passes: int
    body: int

    @property
    def has_endings(self) -> bool:
        return self.body < self.period

    @property
    def saved(self) -> range:
        """The bars that are played but not written."""
        return range(self.start + self.period, self.start + (self.passes - 1) * self.period + self.body)

    @property
    def stop(self) -> int:
        return self.saved.stop + self.has_endings


class Jump(NamedTuple):
    """The `length` bars from `segno` are played again at `start`, after a D.S."""

    segno: int
    start: int
    length: int

    @property
    def stop(self) -> int:
        return self.start + self.length


class RoadMap(NamedTuple):
    repeats: tuple[Repeat, ...] = ()
    jump: Jump | None = None

    def first_plays(self, count: int) -> list[int]:
        """For each of `count` bars, the bar at which what is written for it is first played."""
        firsts = list(range(count))
        for repeat in self.repeats:
            for index in repeat.saved:
                firsts[index] = firsts[index - repeat.period]
        if self.jump:
            segno, start, length = self.jump
            firsts[start : start + length] = firsts[segno : segno + length]
        return firsts

    def plays(self, count: int) -> list[list[int]]:
        """For each written bar, the bars that it stands for."""
        by_first: dict[int, list[int]] = {}
        for index, first in enumerate(self.first_plays(count)):
            by_first.setdefault(first, []).append(index)
        return list(by_first.values())
