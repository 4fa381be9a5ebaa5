"""Parts a line into words."""

# As many as a saved analysis takes.
MAX_WORD_CHARACTERS = 100


def split_line(text: str) -> tuple[str, ...]:
    """As white space parts them, but a mark with no letter joins its neighbour. Empty if nothing is sung."""
    words: list[str] = []
    for token in text.split():
        if words and not (is_sung(token) and is_sung(words[-1])):
            words[-1] += f" {token}"
        else:
            words.append(token)
    pieces = (
        word[start : start + MAX_WORD_CHARACTERS].strip()
        for word in words
        for start in range(0, len(word), MAX_WORD_CHARACTERS)
    )
    return tuple(filter(is_sung, pieces))


def is_sung(token: str) -> bool:
    return token == "&" or any(map(str.isalnum, token))
