"""Prints figures for each whole song of a corpus, and their means by group."""

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from statistics import fmean


def print_by_song(
    corpus: Path, groups: Iterable[str], measure: Callable[[Path], Mapping[str, float]]
) -> None:
    for group in groups:
        table: dict[str, list[float]] = {}
        for clip in sorted((corpus / group).glob("*.opus")):
            figures = measure(clip)
            print(f"{clip.stem:40}", *(f"{name} {value:.3f} " for name, value in figures.items()))
            for name, value in figures.items():
                table.setdefault(name, []).append(value)
        print(f"{group:40}", *(f"{name} {fmean(values):.3f} " for name, values in table.items()), "\n")
