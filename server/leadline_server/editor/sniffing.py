"""Tells a recording from what is analysed already, as the command does."""

from pathlib import Path

from leadline.system.files import looks_saved


def is_chords_csv(name: str) -> bool:
    return name.lower().endswith((".csv", ".tsv"))


def is_recording(path: Path, name: str) -> bool:
    with path.open("rb") as file:
        return not (looks_saved(file.read(256)) or name.lower().endswith(".json") or is_chords_csv(name))
