"""Time signatures, and which note value each counts as its beat."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Meter:
    """A time signature. The beat is its lower number's note, but a dotted quarter in 6/8, 9/8 and 12/8.

    `grouping` says how a bar of eighths falls into groups, such as (2, 2, 3) for 7/8. With one, the beat
    is always the eighth: 3/8 counted in three is `Meter(3, 8, (3,))`, and `Meter(3, 8)` is one beat.
    """

    numerator: int = 4
    denominator: int = 4
    grouping: tuple[int, ...] = ()

    @property
    def is_compound(self) -> bool:
        return self.denominator == 8 and self.numerator % 3 == 0 and not self.grouping

    @property
    def counts_eighths(self) -> bool:
        return self.denominator == 8 and not self.is_compound

    @property
    def beats_per_bar(self) -> int:
        return self.numerator // 3 if self.is_compound else self.numerator

    @property
    def quarters_per_beat(self) -> float:
        return 1.5 if self.is_compound else 4 / self.denominator

    def with_beats(self, beats_per_bar: int) -> "Meter":
        """The signature of a bar of that many of this meter's beats."""
        if beats_per_bar == self.beats_per_bar:
            return self
        if self.counts_eighths:
            return Meter(beats_per_bar, 8, usual_grouping(beats_per_bar))
        return Meter(beats_per_bar * (3 if self.is_compound else 1), self.denominator)

    def __str__(self) -> str:
        return f"{self.numerator}/{self.denominator}"

    def __repr__(self) -> str:
        grouping = f", grouping={self.grouping}" if self.grouping else ""
        return f"Meter(numerator={self.numerator}, denominator={self.denominator}{grouping})"


def usual_grouping(eighths: int) -> tuple[int, ...]:
    """Twos, and a three at the end of an odd bar."""
    return (eighths,) if eighths < 4 else (2,) * (eighths // 2 - 1) + (2 + eighths % 2,)
