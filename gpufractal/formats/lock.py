"""A lock that the system lifts when its holder dies, so that none is ever stale."""

import errno
import io
import os
import sys
from contextlib import suppress
from pathlib import Path


def locked(path: Path) -> io.FileIO | None:
    """Open or create a file, for this run alone until `unlock`. None if another run has it."""
    while True:
        file = io.FileIO(os.open(path, os.O_RDWR | os.O_CREAT, 0o666), "r+")
        try:
            _set(file, held=True)
        except OSError as error:
            if error.errno in (errno.EAGAIN, errno.EACCES):
                file.close()
                return None
            return file  # A disk that has no locks is no reason to stop.
        # The last holder may have removed the file after we opened it.
        with suppress(FileNotFoundError):
            if sys.platform == "win32" or os.path.samestat(os.fstat(file.fileno()), path.stat()):
                return file
        file.close()


def unlock(file: io.FileIO, remove: Path | None = None) -> None:
    """Close a locked file, and `remove` it by that name, but never from under the next holder."""
    with file:
        if remove and sys.platform != "win32":
            remove.unlink(missing_ok=True)
        with suppress(OSError):  # Closing alone would leave the lock with a forked child.
            _set(file, held=False)
    if remove and sys.platform == "win32":
        with suppress(PermissionError):  # Windows removes no file that anybody has open.
            remove.unlink(missing_ok=True)


def _set(file: io.FileIO, held: bool) -> None:
    if sys.platform == "win32":
        import msvcrt

        file.seek(0)
        msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK if held else msvcrt.LK_UNLCK, 1)
    else:
        import fcntl

        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB if held else fcntl.LOCK_UN)
