"""A beam's rows as a heap, with the worst score on top."""

from lineshare.design.engines.arrays import Floats, Integers
from lineshare.design.engines.compiling import inlined


@inlined
def row_for(score: float, heap: Integers, size: int, scores: Floats, free_row: int) -> int:
    """Enter a row for a new plan: the free one, or in a full heap the worst. The caller then fills it."""
    row, at = (free_row, size) if size < len(heap) else (heap[0], 0)
    while at and scores[heap[(at - 1) >> 1]] < score:
        heap[at], at = heap[(at - 1) >> 1], (at - 1) >> 1
    while 2 * at + 1 < size == len(heap):
        left, right = 2 * at + 1, min(2 * at + 2, size - 1)
        worse = right if scores[heap[right]] > scores[heap[left]] else left
        if scores[heap[worse]] <= score:
            break
        heap[at], at = heap[worse], worse
    heap[at] = row
    return int(row)
