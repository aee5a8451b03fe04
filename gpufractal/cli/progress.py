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
            updates.append(_open(stack, label))
        for update in updates:
            update(share)

    with ExitStack() as stack:
        yield report


def _open(stack: ExitStack, label: str) -> Callable[[float], None]:
    from rich.console import Console
    from rich.progress import Progress

    bar = stack.enter_context(Progress(console=Console(stderr=True), transient=True))
    task = bar.add_task(label, total=1)
    return lambda share: bar.update(task, completed=share)
