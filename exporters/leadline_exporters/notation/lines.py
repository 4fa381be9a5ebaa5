"""Breaks bars into lines: a new one for each section, then four bars to a line unless crowded or sparse."""

from collections.abc import Sequence
from itertools import accumulate, pairwise

from leadline_exporters.notation import pages
from leadline_exporters.notation.sheet import SheetBar, Sign, engraved_groups

# A line of lead sheet should last this long, so that three minutes fit on three pages.
_SHORTEST_LINE_SECONDS = 6.0
_MOST_BARS = 8
# In pages: the usual staff in mm, and what smaller ones, still easy to read from a stand, must save.
_STAFF_COSTS = {7.0: 0.0, 6.4: 0.5, 5.8: 1.2}
_PAGE_TURN_COST = 1.0
_PAGES_ON_A_STAND = 2


def lay_out(bars: list[SheetBar], tempo_bpm: float) -> float:
    """Set `starts_line`, and return the staff's height in mm: a smaller one where that saves a page."""
    usual = _usual_bars(bars, tempo_bpm)
    costs = {}
    for staff_mm, cost in _STAFF_COSTS.items():
        _break_lines(bars, usual, pages.line_room(staff_mm))
        count = pages.count_pages(bars, staff_mm)
        costs[staff_mm] = cost + count + _PAGE_TURN_COST * (count > _PAGES_ON_A_STAND)
    staff_mm = min(costs, key=costs.__getitem__)
    _break_lines(bars, usual, pages.line_room(staff_mm))
    return staff_mm


def _usual_bars(bars: Sequence[SheetBar], tempo_bpm: float) -> int:
    if len(bars) <= 64:
        return 4
    bar_seconds = sum(bar.meter.beats_per_bar for bar in bars) / len(bars) * 60 / (tempo_bpm or 120.0)
    return next((count for count in (4, 6) if count * bar_seconds >= _SHORTEST_LINE_SECONDS), _MOST_BARS)


def _break_lines(bars: list[SheetBar], usual: int, room: float) -> None:
    """A bar with only a section's pickup opens that section's line, where that takes no more lines."""
    for bar in bars:
        bar.starts_line = False
    drawn = [group[0] for group in engraved_groups(bars)]
    starts = [*_part_starts(drawn), len(drawn)]
    for index in range(1, len(starts) - 1):
        before, start, stop = starts[index - 1 : index + 2]
        if start - before > 2 and _is_pickup(drawn[start - 1], drawn[start]):
            kept, moved = (
                len(_line_starts(drawn[before:at], usual, room) + _line_starts(drawn[at:stop], usual, room))
                for at in (start, start - 1)
            )
            starts[index] -= moved <= kept
    for start, stop in pairwise(starts):
        for index in _line_starts(drawn[start:stop], usual, room):
            drawn[start + index].starts_line = start + index > 0


def _part_starts(drawn: Sequence[SheetBar]) -> list[int]:
    """Each section starts a line, unless the piece or the coda has only just begun one."""
    starts = [0]
    for index, bar in enumerate(drawn):
        if Sign.CODA in bar.signs:
            starts.append(index)
        elif bar.label and index:
            opening = drawn[starts[-1]]
            is_lead_in = (
                index - starts[-1] <= (2 if Sign.CODA in opening.signs else 1) and not opening.section
            )
            if not is_lead_in:
                starts.append(index)
    return starts


def _is_pickup(bar: SheetBar, following: SheetBar) -> bool:
    """Whether a bar is silent until a phrase starts in it and runs on, and may move to that phrase's line."""
    symbols = bar.voices[0]
    if bar.ending or bar.repeat_passes or bar.signs or Sign.CODA in following.signs or len(bar.clefs) > 1:
        return False
    first = next((index for index, symbol in enumerate(symbols) if symbol.is_note), 0)
    return first > 0 and all(symbol.is_note for symbol in symbols[first:])


def _line_starts(drawn: Sequence[SheetBar], usual: int, room: float) -> list[int]:
    """A pickup rides free, and lines keep in step with four-bar phrases if they can."""
    lead_in = next((index for index, bar in enumerate(drawn[:3]) if bar.section), int(drawn[0].number == 0))
    edges = [0.0, *accumulate(map(pages.bar_width, drawn))]
    room -= max(abs(bar.signature.sharps) for bar in drawn)
    best = [(0.0, 0)]
    for stop in range(1, len(drawn) + 1):
        options = []
        for start in range(max(0, stop - _MOST_BARS - 2), stop):
            count = stop - max(start, lead_in)
            cost = float(count - usual) ** 2 * (0.3 if stop == len(drawn) and count < usual else 1.0)
            cost += 4.0 * (count < 2) + 2.0 * max(0.0, edges[stop] - edges[start] - room)
            if start:
                cost += 0.5 * ((drawn[start].number - drawn[lead_in].number) % usual > 0)
                cost -= 1.5 * (drawn[start].signature != drawn[start - 1].signature)
            options.append((best[start][0] + cost, start))
        best.append(min(options))
    starts = [best[-1][1]]
    while starts[-1]:
        starts.append(best[starts[-1]][1])
    return starts
