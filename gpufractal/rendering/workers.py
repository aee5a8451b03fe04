"""Where independent pieces of work are done: in this process, or on a Dask cluster."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager
from functools import cached_property
from importlib.util import find_spec
from typing import TYPE_CHECKING, TypeVar

from gpufractal.errors import InputError, quoted, read_as
from gpufractal.gpu.session import OwnSession, Session
from gpufractal.schema.values import Whole

if TYPE_CHECKING:
    from gpufractal.rendering.cluster import Cluster

Item = TypeVar("Item")
Result = TypeVar("Result")
MAX_WORKERS = 256


class Workers:
    """Made by `open_workers`."""

    def __init__(self, device: int | None, cluster: Cluster | None, stack: ExitStack) -> None:
        self._device, self._cluster, self._stack = device, cluster, stack

    @cached_property
    def session(self) -> Session:
        """A session in this process, for planning."""
        return self._stack.enter_context(closing(OwnSession(self._device)))

    @property
    def distributed(self) -> bool:
        return self._cluster is not None

    def map(
        self, function: Callable[[Session, Item], Result], items: Iterable[Item]
    ) -> Iterator[Result]:
        """Yield `function(session, item)` for each item in order, working only a few ahead.

        The function must be a top-level one, and the items and results must pickle.
        """
        if self._cluster is None:
            return (function(self.session, item) for item in items)
        return self._cluster.map(function, items)


def check_workers(workers: int | None, scheduler: str | None) -> int | None:
    """Refuse a choice that cannot work, without starting anything; return the count."""
    if workers is None and scheduler is None:
        return None
    if workers is not None and scheduler is not None:
        raise InputError("give a number of workers or a scheduler to join, not both")
    if scheduler is not None and not (isinstance(scheduler, str) and scheduler.strip()):
        raise InputError(f"scheduler: expected HOST:PORT, not {quoted(scheduler)}")
    count = None if workers is None else read_as("workers", Whole(1, MAX_WORKERS).parse, workers)
    if find_spec("distributed") is None:
        raise InputError("workers need Dask; install it with: pip install 'gpufractal[cluster]'")
    return count


@contextmanager
def open_workers(
    workers: int | None = None, scheduler: str | None = None, device: int | None = None
) -> Iterator[Workers]:
    """Start `workers` local processes, or join a `scheduler`; with neither, work right here."""
    count = check_workers(workers, scheduler)
    with ExitStack() as stack:
        cluster = None
        if scheduler is not None:
            from gpufractal.rendering.cluster import joined_cluster

            cluster = stack.enter_context(joined_cluster(scheduler.strip(), device))
        elif count is not None:
            from gpufractal.rendering.cluster import local_cluster

            cluster = stack.enter_context(local_cluster(count, device))
        yield Workers(device, cluster, stack)
