"""Cutting work into pieces by the time that earlier pieces took."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Hashable

from gpufractal.engines.task import Task, Work

_KEPT_RATES = 256
_GROWTH = 8  # of a rate from one piece to the next, at most: a short piece tells little


def paced(
    task: Task,
    kind: Hashable,
    total: int,
    do: Callable[[int, int], None],
    slow_rate: float,
    *,
    step: int = 1,
    top_rate: float = math.inf,
) -> Work[None]:
    """Call `do(first, end)` over the units from 0 to `total`, about `task.seconds` at a time.

    Work of one `kind` is thought to go at `slow_rate` units a second until it has been timed, and
    never above `top_rate`. Pieces begin at multiples of `step`. The device is waited for only when
    it has a piece's worth of work before it, so a quick frame never stalls.
    """
    device, done = task.device, 0
    rates: dict[Hashable, float] = device.fact("rates", dict)
    while done < total:
        rate = min(rates.get(kind, slow_rate), top_rate)
        count = min(
            total - done, max(1, int(min(rate * task.seconds, total + step)) // step) * step
        )
        timed = done + count < total or device.queued + count / rate > task.seconds
        if timed and device.queued:
            device.wait()
        began = time.perf_counter()
        do(done, done + count)
        device.queued += count / rate
        if timed:
            device.wait()
            measured = count / max(time.perf_counter() - began, 1e-6)
            # A small piece's time is mostly the call's, so it can only show that a rate is too low.
            if measured > rate or count >= rate * task.seconds / 2:
                rates.pop(kind, None)
                rates[kind] = min(max(measured, rate / _GROWTH), rate * _GROWTH)
            if len(rates) > _KEPT_RATES:
                del rates[next(iter(rates))]
        done += count
        yield done / total
