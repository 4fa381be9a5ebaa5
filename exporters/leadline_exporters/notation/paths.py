"""The cheapest way through a row of choices, where each choice also depends on the one before."""

from collections.abc import Callable, Iterable, Mapping

START = -1


def cheapest_path(steps: Iterable[Mapping[int, float]], move_cost: Callable[[int, int], float]) -> list[int]:
    """One choice from each step, which maps its choices to their costs. The first move is from `START`."""
    reached = [{START: (0.0, START)}]
    for costs in steps:
        paths = reached[-1].items()
        reached.append(
            {
                choice: min((cost + own + move_cost(before, choice), before) for before, (cost, _) in paths)
                for choice, own in costs.items()
            }
        )
    chosen = [min(reached[-1], key=reached[-1].__getitem__)]
    for step in reversed(reached[2:]):
        chosen.append(step[chosen[-1]][1])
    return chosen[::-1]
