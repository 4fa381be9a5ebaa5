"""Copies the checked groups of `dev`, mends the labels that fail a check, and prints the copy's path.

    python -m benchmarks.accuracy --reference "$(python -m benchmarks.label_checks)"

Every clip of a group gets the same checks. docs/accuracy.md says what they need, and what they found.
"""

import shutil
import sys

from benchmarks.accuracy import SHARED
from benchmarks.label_checks import grids, note_starts
from training.workspace import cache_folder

CHECKS = {
    "songs": (grids.tempo_of_own_beats, grids.barlines_on_chord_changes, grids.level_of_backbeat),
    "piano": (note_starts.on_transkuns,),
    "violin": (note_starts.on_rises_of_partials,),
}


def main() -> None:
    for group, checks in CHECKS.items():
        folder = cache_folder(f"checked-labels/{group}")
        for path in (SHARED / "corpus" / "dev" / group).iterdir():
            shutil.copyfile(path, folder / path.name)
        for clip in sorted(folder.glob("*.opus")):
            for check in checks:
                if finding := check(clip):
                    print(f"{group}/{clip.stem}: {finding}", file=sys.stderr)
    print(cache_folder("checked-labels"))


if __name__ == "__main__":
    main()
