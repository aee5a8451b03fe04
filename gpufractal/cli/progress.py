"""A progress bar that appears only on a terminal, and only for work longer than a second."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

_PATIENCE = 1.0


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[float], None]]:
    began = time.monotonic()
    updates: list[Callable[[float], None]] = []

    def report(share: float) -> None:
        if (
            not updates
            and share < 1
            and time.monotonic() - began > _PATIENCE
            and sys.stderr.isatty()
        ):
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
    began = time.monotonic()

    def update(share: float) -> None:
        left = time_left(time.monotonic() - began, first, share)
        bar.update(task, completed=share, left=left)

    return update


def time_left(seconds: float, first: float, share: float) -> str:
    """Extrapolate from the share `first`, since continued work does not begin at 0."""
    if share <= first:
        return ""
    minutes, rest = divmod(round(seconds * (1 - share) / (share - first)), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{rest:02} left"
