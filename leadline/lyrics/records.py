"""Lyrics as they are sung: every repeat written out, and all that is not sung taken away."""

from dataclasses import dataclass

from leadline.music.analysis import SectionName


@dataclass(frozen=True)
class Line:
    words: tuple[str, ...]
    """As typed. A mark that stands alone, as a French `?` does, stays with its neighbour."""
    stanza: int = 0
    """Counts up at each blank line, heading and repeat of a stanza."""
    section: SectionName | None = None
    """What its heading names."""
    start_seconds: float | None = None
    word_seconds: tuple[float | None, ...] = ()
    """Empty, or one for each word."""
    may_be_title: bool = False
    """A first line that stands alone: it is dropped unless it is heard."""
