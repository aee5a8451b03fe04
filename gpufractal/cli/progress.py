"""A progress bar that appears only on a terminal, and only for work longer than a second."""

import sys
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

_PATIENCE = 1.0
_READING_EVERY, _LEAST_RECENT = 0.5, 4.0  # seconds
_RECENT_SHARE = 0.2  # of the time so far


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[float], None]]:
    began = time.monotonic()
    updates: list[Callable[[float], None]] = []

    def report(share: float) -> None:
        due = not updates and share < 1 and time.monotonic() - began > _PATIENCE
        if due and sys.stderr.isatty():
            updates.append(_open(stack, label, share))
        for update in updates:
            update(share)

    with ExitStack() as stack:
        yield report


def _open(stack: ExitStack, label: str, first: float) -> Callable[[float], None]:
    from rich.console import Console
    from rich.progress import Progress, TextColumn

    columns = (*Progress.get_default_columns()[:-1], TextColumn("{task.fields[left]}"))
    bar = stack.enter_context(Progress(*columns, console=Console(stderr=True), transient=True))
    task = bar.add_task(label, total=1, left="")
    pace = TimeLeft(time.monotonic(), first)

    def update(share: float) -> None:
        bar.update(task, completed=share, left=pace.left(time.monotonic(), share))

    return update


class TimeLeft:
    """The time left at the recent pace, since the frames of a zoom get slower as it deepens."""

    def __init__(self, now: float, share: float) -> None:
        self._began = now
        self._readings = deque([(now, share)])

    def left(self, now: float, share: float) -> str:
        readings = self._readings
        if share < readings[-1][1]:  # a new stage
            readings.clear()
        if not readings or (now - readings[-1][0] >= _READING_EVERY and share > readings[-1][1]):
            readings.append((now, share))
        recent = now - max(_LEAST_RECENT, _RECENT_SHARE * (now - self._began))
        while len(readings) > 2 and readings[1][0] <= recent:
            readings.popleft()
        return time_left(now - readings[0][0], readings[0][1], share)


def time_left(seconds: float, first: float, share: float) -> str:
    """Extrapolate from the share `first`, since continued work does not begin at 0."""
    if share <= first:
        return ""
    minutes, rest = divmod(round(seconds * (1 - share) / (share - first)), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{rest:02} left"
