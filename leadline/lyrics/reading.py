"""From the user's text to the lines that are sung."""

import re
import unicodedata

from leadline.errors import LimitError
from leadline.lyrics.files import check_size
from leadline.lyrics.lrc import TAG, is_lrc, read_lrc
from leadline.lyrics.markings import without_chords
from leadline.lyrics.plain import read_plain
from leadline.lyrics.records import Line
from leadline.system.files import one_line

# With every repeat written out. The wordiest songs have about 7,000.
MOST_SUNG_CHARACTERS = 20_000
MOST_LINES = 1_500
_INVISIBLE = re.compile("[\u200b\u200e\u200f\u2060\ufeff]")


def read_lines(text: str) -> list[Line]:
    """Plain text or LRC. Raises `LimitError` for too much of it."""
    check_size(text)
    rows = unicodedata.normalize("NFC", _INVISIBLE.sub("", text)).splitlines()
    rows = [without_chords(" ".join(one_line(row).split())) for row in rows]
    lines: list[Line] = []
    characters = 0
    for line in read_lrc(rows) if is_lrc(rows) else read_plain([row for row in rows if not TAG.match(row)]):
        lines.append(line)
        characters += sum(map(len, line.words))
        if characters > MOST_SUNG_CHARACTERS or len(lines) > MOST_LINES:
            most = f"{MOST_SUNG_CHARACTERS:,} sung characters and {MOST_LINES:,} lines"
            raise LimitError(f"lyrics may have at most {most}, repeats included")
    return lines
