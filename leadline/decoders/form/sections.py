"""Parts the bars into sections, and gives them letters and names."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from leadline.decoders.form.structure import NAMES, WINDOW_BARS, Structure
from leadline.evidence.neural.runtime import sigmoid
from leadline.music.analysis import SectionName as Name
from leadline.music.units import Floats

LONGEST_BARS = 48
# Nats, for a section of that many bars. They add to the network's own sense of phrase lengths.
LENGTH_REWARDS = {1: -3.0, 2: -0.8, 3: -1.0, 4: 0.3, 8: 1.0, 12: 0.8, 16: 1.0, 20: 0.3, 24: 0.4, 32: 0.3}
START_REWARD = 0.0
# What a bar's log chance of its section's name counts for. Neighbours err together, so it is under 1.
NAME_WEIGHT = 0.3
# Two sections share a letter if the network finds them alike, and in step from their starts, by this much.
ALIKE, IN_STEP = 0.45, 0.25
UNSUNG = (Name.INTRO, Name.INSTRUMENTAL, Name.OUTRO)


class Span(NamedTuple):
    """In bars. Repeats share a `group`."""

    first: int
    end: int
    group: int
    name: Name
    confidence: float


def find_sections(structure: Structure) -> list[Span]:
    starts = _pooled_starts(structure)
    spans = list(pairwise(_best_edges(starts, structure.name)))
    groups = _group(structure, spans)
    names = _name(structure, spans, groups)
    sure = np.append(sigmoid(starts), 1.0)
    sure[0] = 1.0
    return [
        Span(first, end, group, name, float(chance * (sure[first] + sure[end]) / 2) ** 0.5)
        for (first, end), group, (name, chance) in zip(spans, groups, names, strict=True)
    ]


def _pooled_starts(structure: Structure) -> Floats:
    """A section starts where its repeats do."""
    others = structure.window_starts[:, None] + np.arange(structure.place.shape[1])
    weights = np.where(others == np.arange(len(others))[:, None], 1, structure.place**2)
    return np.asarray((weights * structure.start.clip(-6, 4)[others]).sum(axis=1) / weights.sum(axis=1))


def _best_edges(starts: Floats, names: Floats) -> list[int]:
    rewards = np.array([LENGTH_REWARDS.get(bars, -0.3 * (bars % 2)) for bars in range(LONGEST_BARS, 0, -1)])
    named = NAME_WEIGHT * np.cumsum(np.log(np.vstack([np.ones(len(NAMES)), names]) + 0.02), axis=0)
    totals, came_from = np.zeros(len(starts) + 1), np.zeros(len(starts) + 1, int)
    for end in range(1, len(starts) + 1):
        first = max(end - LONGEST_BARS, 0)
        options = totals[first:end] + starts[first:end] + START_REWARD + rewards[first - end :]
        options += (named[end] - named[first:end]).max(axis=1)
        totals[end], came_from[end] = options.max(), first + options.argmax()
    edges = [len(starts)]
    while edges[-1]:
        edges.append(int(came_from[edges[-1]]))
    return edges[::-1]


def _group(structure: Structure, spans: list[tuple[int, int]]) -> list[int]:
    """Each section joins the earlier group that it is most like, if any is like enough."""
    groups: list[int] = []
    for index, span in enumerate(spans):
        likeness: dict[int, list[tuple[float, float]]] = {}
        for earlier in range(index - 1, -1, -1):
            if span[0] - spans[earlier][0] > WINDOW_BARS:
                break
            likeness.setdefault(groups[earlier], []).append(_likeness(structure, span, spans[earlier]))
        margins = {
            group: (np.mean(pairs, axis=0) + np.max(pairs, axis=0)) / 2 - (ALIKE, IN_STEP)
            for group, pairs in likeness.items()
        }
        fitting = [group for group, margin in margins.items() if margin.min() > 0]
        groups.append(
            max(fitting, key=lambda group: margins[group].sum(), default=max(groups, default=-1) + 1)
        )
    return groups


def _likeness(structure: Structure, span: tuple[int, int], other: tuple[int, int]) -> tuple[float, float]:
    bars, others = np.arange(*span), np.arange(*other)
    shared = min(len(bars), len(others))
    alike = structure.between(structure.letter, bars[:, None], others)
    in_step = structure.between(structure.place, bars[:shared], others[:shared])
    return float(alike.mean()), float(in_step.mean())


def _name(structure: Structure, spans: list[tuple[int, int]], groups: list[int]) -> list[tuple[Name, float]]:
    """Each section's name and its chance. Repeats have a say, but unsung ones are named apart."""
    own = np.array([structure.name[first:end].sum(axis=0) for first, end in spans])
    own[:, NAMES.index(Name.PART)] = 0
    unsung = [NAMES.index(name) for name in UNSUNG]
    totals = np.zeros((max(groups) + 1, len(NAMES)))
    np.add.at(totals, groups, own)
    names = []
    for index, group in enumerate(groups):
        chances = totals[group] / totals[group].sum()
        name, chance = NAMES[chances.argmax()], chances.max()
        if chances[unsung].sum() > chance or name in UNSUNG:
            name, chance = UNSUNG[own[index, unsung].argmax()], chances[unsung].sum()
        names.append((name, float(chance)))
    return names
