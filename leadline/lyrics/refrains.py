"""Finds the chorus of lyrics that have no headings: it is the words that come back."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby, pairwise

from leadline.lyrics.records import Line
from leadline.music.analysis import SectionName
from leadline.music.scripts import BY_CHARACTER

# Two stanzas are one if they share this much of the longer's runs of three words.
SAME_SHARE = 0.5
# Where no blank lines part the stanzas, this many words of lines that come back make one.
SHORTEST_REFRAIN_WORDS = 12

_Runs = set[tuple[str, ...]]


def with_refrains(lines: Sequence[Line]) -> list[Line]:
    """Each line named verse, pre-chorus or chorus; unchanged if no stanza comes back, or all do."""
    parted = lines if len({line.stanza for line in lines}) > 2 else _parted_at_refrains(lines)
    stanzas = [list(group) for _, group in groupby(parted, key=lambda line: line.stanza)]
    runs = [_runs(stanza) for stanza in stanzas]
    # For each stanza, the first that has its words.
    kinds = [
        next((at for at in range(index) if _are_same(runs[at], own)), index) for index, own in enumerate(runs)
    ]
    counts = Counter(kind for kind, _ in groupby(kinds))
    if min(counts.values(), default=2) > 1 or max(counts.values()) < 2:
        return list(lines)
    chorus = max(counts, key=lambda kind: (counts[kind], len(runs[kind])))
    if counts[chorus] == 2 and kinds[0] == kinds[-1] == chorus:
        return list(lines)  # a first verse that is sung again to close
    names = dict.fromkeys(counts, SectionName.VERSE) | {chorus: SectionName.CHORUS}
    for before, after in pairwise(kinds):
        if after == chorus != before and counts[before] > 1 and before > 0:
            names[before] = SectionName.PRE_CHORUS
        elif before == chorus and counts[after] > 1 and after > chorus:
            names[after] = SectionName.CHORUS
    return [
        replace(line, section=names[kind])
        for stanza, kind in zip(stanzas, kinds, strict=True)
        for line in stanza
    ]


def _parted_at_refrains(lines: Sequence[Line]) -> list[Line]:
    texts = [_tokens([line]) for line in lines]
    counts = Counter(texts)
    in_refrain: list[bool] = []
    for comes_back, group in groupby(texts, key=lambda text: counts[text] > 1):
        run = list(group)
        in_refrain += [comes_back and sum(map(len, run)) >= SHORTEST_REFRAIN_WORDS] * len(run)
    groups = groupby(zip(in_refrain, lines, strict=True), key=lambda pair: pair[0])
    return [replace(line, stanza=index) for index, (_, group) in enumerate(groups) for _, line in group]


def _tokens(lines: Sequence[Line]) -> tuple[str, ...]:
    text = " ".join(word for line in lines for word in line.words).casefold()
    return tuple(re.findall(rf"[{BY_CHARACTER}]|[^\W{BY_CHARACTER}]+", text))


def _runs(stanza: Sequence[Line]) -> _Runs:
    tokens = _tokens(stanza)
    return {tokens[first : first + 3] for first in range(max(len(tokens) - 2, 1))}


def _are_same(one: _Runs, other: _Runs) -> bool:
    return len(one & other) >= SAME_SHARE * max(len(one), len(other))
