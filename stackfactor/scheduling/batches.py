"""Dividing work into batches that take about as long as each other."""

import heapq
import math
from collections.abc import Sequence
from typing import TypeVar

Item = TypeVar("Item")

# Airflow maps a task over at most 1,024 items.
MAX_BATCHES = 1000


def balance(items: Sequence[Item], costs: Sequence[float], target: float) -> list[list[Item]]:
    """Batches of about `target` in cost, the heaviest first. Each keeps its items in their order."""
    # An item above the target fills one batch, however heavy it is.
    wanted = math.ceil(sum(min(cost / target, 1) for cost in costs)) if target else len(items)
    batches = [(0.0, number, list[int]()) for number in range(min(max(wanted, 1), len(items), MAX_BATCHES))]
    for index in sorted(range(len(items)), key=lambda index: -costs[index]):
        load, number, members = batches[0]
        members.append(index)
        heapq.heapreplace(batches, (load + costs[index], number, members))
    heaviest_first = sorted(batches, key=lambda batch: (-batch[0], batch[1]))
    return [[items[index] for index in sorted(members)] for _, _, members in heaviest_first if members]
