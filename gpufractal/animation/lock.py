"""A lock that the system lifts when its holder dies, so that none is ever stale."""

import errno
import io
import os
import sys
from pathlib import Path

from gpufractal.errors import InputError


def locked(path: Path, busy: str) -> io.FileIO:
    """Open or create a file, for this run alone until it is closed."""
    file = io.FileIO(os.open(path, os.O_RDWR | os.O_CREAT, 0o666), "r+")
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        # Any other error is from a disk that has no locks, which is no reason to stop.
        if error.errno in (errno.EAGAIN, errno.EACCES):
            file.close()
            raise InputError(f"{busy}; wait for it to end, or save under another name") from None
    return file
