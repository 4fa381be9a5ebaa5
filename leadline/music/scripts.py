"""The writing systems that are sung a character to a note, as ranges for a regular expression."""

import re

HAN = "\u3005\u3007\u3400-\u4dbf\u4e00-\u9fff\uf900-\ufaff\U00020000-\U0003134f"
KANA = "\u3041-\u3096\u30a1-\u30fa\u30fc\uff66-\uff9d"
HANGUL = "\uac00-\ud7a3"
BY_CHARACTER = HAN + KANA + HANGUL


def is_by_character(text: str) -> bool:
    """Such text takes no hyphens between its syllables."""
    return bool(re.search(f"[{BY_CHARACTER}]", text))
