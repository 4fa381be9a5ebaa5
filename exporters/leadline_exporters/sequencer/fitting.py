"""Finds the fewest tempi that bring each place to its time, within what a host program can hold."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from leadline_exporters.sequencer.playable import FASTEST_BPM


@dataclass(frozen=True)
class Host:
    """What the program that reads the map can hold."""

    fastest_bpm: float = FASTEST_BPM
    whole_microseconds: bool = False
    """A quarter note lasts a whole number of microseconds."""
    whole_quarters: bool = False
    """The tempo can change on quarter notes only."""


class TempoChange(NamedTuple):
    quarters: float
    seconds: float
    bpm: float


class Anchor(NamedTuple):
    """A place that must fall at a time."""

    quarters: float
    seconds: float
    tolerance_seconds: float = 0.0
    steady_bpm: float | None = None
    """The tempo that should lead to it."""
    is_inner_eighth: bool = False


def fit_tempi(anchors: Sequence[Anchor], host: Host) -> list[TempoChange]:
    """Each tempo is aimed from where the map really stands, so rounding never adds up."""

    def storable(quarter_seconds: float) -> float:
        quarter_seconds = max(quarter_seconds, 1e-6)
        return 60 / (round(quarter_seconds, 6) if host.whole_microseconds else quarter_seconds)

    anchors = _for_whole_quarters(anchors) if host.whole_quarters else anchors
    tempi: list[TempoChange] = []
    for index, (previous, anchor) in enumerate(pairwise(anchors), 1):
        # A stretch's tempo may set in a beat before the stretch is said to.
        steady = [storable(60 / it.steady_bpm) for it in anchors[index : index + 2] if it.steady_bpm]
        quarters = math.ceil(previous.quarters) if host.whole_quarters else previous.quarters
        seconds = tempi[-1].seconds + (quarters - tempi[-1].quarters) * 60 / tempi[-1].bpm if tempi else 0.0
        span_quarters, span_seconds = anchor.quarters - quarters, anchor.seconds - seconds
        fitting = (
            bpm
            for bpm in (*steady[:1], *(change.bpm for change in tempi[-1:]), *steady[1:])
            if abs(span_quarters * 60 / bpm - span_seconds) <= anchor.tolerance_seconds + 1e-6
        )
        bpm = next(fitting, storable(span_seconds / span_quarters))
        if not tempi or bpm != tempi[-1].bpm:
            tempi.append(TempoChange(quarters, seconds, bpm))
    return tempi


def _for_whole_quarters(anchors: Sequence[Anchor]) -> list[Anchor]:
    """Those that can be met where a tempo runs on to the next quarter note. Barlines come before eighths."""

    def following(quarters: float) -> int:
        return min(bisect_right(anchors, quarters, key=lambda it: it.quarters), len(anchors) - 1)

    def seconds_at(quarters: float) -> float:
        start, end = anchors[following(quarters) - 1], anchors[following(quarters)]
        share = (quarters - start.quarters) / (end.quarters - start.quarters)
        return start.seconds + share * (end.seconds - start.seconds)

    def moved(anchor: Anchor, quarters: float) -> Anchor:
        return anchor._replace(quarters=quarters, seconds=seconds_at(quarters))

    kept = [anchors[0]]
    for anchor in anchors[1:]:
        start = math.ceil(kept[-1].quarters)
        before, after = math.floor(anchor.quarters), math.ceil(anchor.quarters)
        if anchor.quarters <= start or (before < after and anchor.is_inner_eighth):
            continue
        if start < before < after and anchor.steady_bpm:
            kept.append(moved(anchor, before))  # caught up by then, the steady tempo can run through
        overrun_seconds = 2 * anchor.seconds - seconds_at(before) - seconds_at(after)
        left_seconds = anchors[following(after)].seconds - seconds_at(after)
        # A much faster beat could not make up for it, so this one gives way.
        is_too_slow = before < after < anchors[-1].quarters and overrun_seconds > left_seconds / 2
        kept.append(moved(anchor, after) if is_too_slow else anchor)
    return kept
