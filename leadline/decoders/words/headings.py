"""Names the sections as the lyrics' headings do, and moves their edges to where the stanzas are sung."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from string import ascii_uppercase
from typing import NamedTuple

from leadline.decoders.clock import Clock
from leadline.music.analysis import Section, SectionName

# A stanza's first word may come this many bars before its section, as a pickup, or after its start.
PICKUP_BARS = 1.1
LATE_BARS = 1.6
# With no edge to go by, a stanza that starts later in its bar than this leads into the next.
PICKUP_FROM_BARS = 0.45
# A stretch with no words is a section of its own from this length.
SHORTEST_WORDLESS_BARS = 4
_SUNG_NAMES = (SectionName.VERSE, SectionName.PRE_CHORUS, SectionName.CHORUS, SectionName.BRIDGE)


class Stanza(NamedTuple):
    """Where its first and its last word start."""

    first_beats: float
    last_beats: float
    name: SectionName | None


def name_sections(
    sections: Sequence[Section], stanzas: Sequence[Stanza], clock: Clock
) -> tuple[Section, ...]:
    if not sections or not any(stanza.name for stanza in stanzas):
        return tuple(sections)
    lines = sorted({sections[0].start_beats, *clock.bar_edges_beats[1:-1].tolist(), sections[-1].end_beats})
    count = len(lines) - 1
    section_starts = [section.start_beats for section in sections]
    heard = [max(bisect_right(section_starts, (start + end) / 2) - 1, 0) for start, end in pairwise(lines)]
    edges = [bar for bar in range(count) if not bar or heard[bar] != heard[bar - 1]]
    starts = [_first_bar(_in_bars(lines, stanza.first_beats), edges) for stanza in stanzas]

    # For each bar, the stanza that is sung in it.
    owners: list[int | None] = [None] * count
    for index, (stanza, start, following) in enumerate(
        zip(stanzas, starts, [*starts[1:], count], strict=True)
    ):
        last = _in_bars(lines, stanza.last_beats)
        end = next((edge for edge in edges if edge > max(last - 1, start)), count)
        end = int(last) + 1 if end - last > 2 * SHORTEST_WORDLESS_BARS else end
        end = following if following - end < SHORTEST_WORDLESS_BARS else end
        owners[start:end] = [index] * len(owners[start:end])

    def part(bar: int) -> tuple[int | None, int | None]:
        owner = owners[bar]
        return (owner, None) if owner is not None and stanzas[owner].name else (None, heard[bar])

    cuts = [bar for bar in range(count) if not bar or part(bar) != part(bar - 1)]
    named = []
    for first, end in pairwise([*cuts, count]):
        section, owner = sections[heard[(first + end) // 2]], part(first)[0]
        (start_seconds, start_beats), (end_seconds, end_beats) = (
            clock.at_beats(lines[bar]) for bar in (first, end)
        )
        section = Section(
            start_seconds,
            end_seconds,
            start_beats,
            end_beats,
            section.letter,
            section.name,
            section.confidence,
        )
        if owner is not None:
            section = replace(section, name=stanzas[owner].name or section.name, confidence=1.0)
        elif section.name in _SUNG_NAMES and all(one is None for one in owners[first:end]):
            wordless = SectionName.OUTRO if end == count else SectionName.INSTRUMENTAL
            section = replace(section, name=wordless if first else SectionName.INTRO)
        named.append(section)
    return _lettered(named)


def _in_bars(lines: Sequence[float], beats: float) -> float:
    bar = min(max(bisect_right(lines, beats) - 1, 0), len(lines) - 2)
    return bar + (beats - lines[bar]) / (lines[bar + 1] - lines[bar])


def _first_bar(first_word_bars: float, edges: Sequence[int]) -> int:
    near = [edge for edge in edges if -PICKUP_BARS <= first_word_bars - edge <= LATE_BARS]
    return min(
        near,
        key=lambda edge: abs(edge - first_word_bars),
        default=int(first_word_bars + 1 - PICKUP_FROM_BARS),
    )


def _lettered(sections: Sequence[Section]) -> tuple[Section, ...]:
    """Sung sections of one name share a letter; the others keep their likenesses."""
    kinds = [section.name if section.name in _SUNG_NAMES else section.letter for section in sections]
    order = list(dict.fromkeys(kinds))
    letters = [ascii_uppercase[min(order.index(kind), len(ascii_uppercase) - 1)] for kind in kinds]
    return tuple(replace(section, letter=letter) for section, letter in zip(sections, letters, strict=True))
