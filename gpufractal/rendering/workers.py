"""Where independent pieces of work are done: in this process, or on a Dask cluster."""

from __future__ import annotations

from contextlib import AbstractContextManager, nullcontext
from importlib.util import find_spec
from typing import TYPE_CHECKING

from gpufractal.errors import InputError, quoted, read_as
from gpufractal.schema.values import Whole

if TYPE_CHECKING:
    from gpufractal.rendering.cluster import Cluster

MAX_WORKERS = 256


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


def open_workers(
    workers: int | None = None, scheduler: str | None = None, device: int | None = None
) -> AbstractContextManager[Cluster | None]:
    """Start `workers` local processes, or join a `scheduler`; with neither, there is no cluster."""
    count = check_workers(workers, scheduler)
    if count is None and scheduler is None:
        return nullcontext()
    from gpufractal.rendering.cluster import joined_cluster, local_cluster

    return local_cluster(count, device) if count else joined_cluster(str(scheduler).strip(), device)
