"""The likeliest path through a hidden Markov model."""

from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from leadline.music.units import Floats, Ints


def best_path(scores: Floats, transitions: Floats) -> Ints:
    """`scores` is (steps, states) and `transitions` (from, to) or (steps, from, to), all log chances."""
    transitions = np.broadcast_to(transitions, (len(scores), *transitions.shape[-2:]))
    came_from = np.zeros(scores.shape, np.int16)
    states = np.arange(scores.shape[1])
    total = scores[0]
    for step in range(1, len(scores)):
        arrivals = total[:, None] + transitions[step]
        came_from[step] = arrivals.argmax(axis=0)
        total = arrivals[came_from[step], states] + scores[step]
    return _trace_back(came_from, int(total.argmax()))


def best_sticky_path(scores: Floats, change_costs: Floats) -> Ints:
    """The same where any change of state into step `i` costs `change_costs[i]`, in linear time."""
    came_from = np.zeros(scores.shape, np.int16)
    states = np.arange(scores.shape[1])
    total = scores[0].astype(np.float64)
    for step in range(1, len(scores)):
        leader = total.argmax()
        changed = total[leader] - change_costs[step]
        came_from[step] = np.where(total >= changed, states, leader)
        total = np.maximum(total, changed) + scores[step]
    return _trace_back(came_from, int(total.argmax()))


def runs(path: NDArray[Any]) -> list[tuple[int, int]]:
    """The first step, and the step after the last, of each stretch in one state."""
    edges = [0, *(np.flatnonzero(path[1:] != path[:-1]) + 1).tolist(), len(path)]
    return list(pairwise(edges)) if len(path) else []


def _trace_back(came_from: Ints, state: int) -> Ints:
    path = np.empty(len(came_from), np.int64)
    for step in range(len(came_from) - 1, -1, -1):
        path[step] = state
        state = came_from[step, state]
    return path
