"""Files that appear whole or not at all."""

import errno
import io
import os
import shutil
import stat
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import BinaryIO, TypeVar

from gpufractal.errors import FractalError, InputError, OutputError
from gpufractal.formats.paths import AnyPath, shown, unused_paths

T = TypeVar("T")
_REMEDIES = {
    errno.ENOSPC: "free some space or save to another disk",
    errno.EDQUOT: "free some space or save to another disk",
    errno.EFBIG: "make the picture smaller or save to another disk",
    errno.EACCES: "change the permissions or save elsewhere",
    errno.EPERM: "change the permissions or save elsewhere",
    errno.ENAMETOOLONG: "choose a shorter name",
    errno.EPIPE: "check the program that reads it",
}
_HELD = (errno.EACCES, errno.EPERM, errno.EBUSY, errno.ETXTBSY)
_PAUSES = (0.01, 0.04, 0.15)  # seconds


class KeptElsewhereError(OutputError):
    """The file is finished, but under another name than the one that was asked for."""


def check_destination(path: AnyPath) -> None:
    """Refuse now, rather than after a long render, a path that cannot be written."""
    with explained(path):
        if not _is_special(_inspect(path)):
            # Only trying tells: access lists and network disks belie the permission bits.
            probe = _temporary_beside(Path(path).resolve())
            try:
                probe.touch(exist_ok=False)
            finally:
                _discard(probe)


@contextmanager
def atomic_write(
    path: AnyPath, durable: bool = True, scratch: Path | None = None, expendable: bool = False
) -> Iterator[BinaryIO]:
    """Yield a stream whose content replaces `path` only if the block ends normally.

    A link's target is replaced, not the link. Devices and pipes are written directly.
    The file grows in the folder `scratch`, if that is given and on the same disk. If the older
    file will not give way, the new one is kept under another name, unless it is `expendable`.
    """
    with explained(path):
        older = _inspect(path)
        if _is_special(older):
            with _closing(io.BufferedWriter(_Unseekable(path, "w"))) as stream:
                yield stream
            return

        target = Path(path).resolve()
        with _draft_of(target, scratch) as draft:
            with _written(draft, durable) as stream:
                if older is not None:
                    with suppress(OSError):  # Some file systems have no permissions.
                        draft.chmod(older.st_mode & 0o777)
                yield stream
            try:
                patiently(lambda: draft.replace(target))
            except OSError as error:
                if expendable or error.errno not in _HELD or not target.exists():
                    raise
                kept = move_to_unused(draft, target if Path(path).is_symlink() else Path(path))
                raise KeptElsewhereError(
                    f"cannot replace {shown(path)} ({error.strerror}), so the new file is kept as "
                    f"{shown(kept)}; close the program that has the old one open, and rename it"
                ) from error


def write_new(path: Path, write: Callable[[BinaryIO], object], scratch: Path | None = None) -> Path:
    """Like `atomic_write`, but replace nothing: number the name if it is taken, and return it."""
    with explained(path), _draft_of(path, scratch) as draft:
        with _written(draft, durable=True) as stream:
            write(stream)
        return move_to_unused(draft, path)


def move_to_unused(draft: Path, wanted: Path) -> Path:
    """Give a file the first free name like `wanted`, even while other programs take names."""
    names = unused_paths(wanted)
    while True:
        path = next(names)
        with suppress(FileExistsError):
            try:
                path.hardlink_to(draft)
            except (OSError, NotImplementedError):  # The disk has no links, or the name is taken.
                path.touch(exist_ok=False)
                try:
                    patiently(partial(draft.replace, path))
                except BaseException:
                    _discard(path)
                    raise
            _discard(draft)
            return path


def patiently(access: Callable[[], T]) -> T:
    """On Windows, virus scanners, indexers and ending processes hold a file for a moment."""
    for pause in _PAUSES:
        try:
            return access()
        except PermissionError:
            time.sleep(pause)
    return access()


@contextmanager
def _draft_of(target: Path, scratch: Path | None) -> Iterator[Path]:
    draft = _temporary_beside(target)
    if scratch is not None and scratch.stat().st_dev == target.parent.stat().st_dev:
        draft = scratch / draft.name
    try:
        yield draft
    except BaseException:
        _discard(draft)
        raise


@contextmanager
def _written(draft: Path, durable: bool) -> Iterator[BinaryIO]:
    with _closing(draft.open("xb")) as stream:
        yield stream
        stream.flush()
        if durable:
            os.fsync(stream.fileno())


def remove_temporaries(folder: Path) -> None:
    """Remove what killed writers left in a folder where no other is at work."""
    for path in folder.glob(".gpufractal-*.tmp"):
        _discard(path)


def remove_scratch(folder: Path) -> None:
    """Remove a temporary folder of our own, with all that it holds."""
    with suppress(OSError):
        patiently(lambda: shutil.rmtree(folder))


class _Unseekable(io.FileIO):
    """Some devices accept seeks but report false positions, which misleads writers."""

    def seekable(self) -> bool:
        return False


def _inspect(path: AnyPath) -> os.stat_result | None:
    """Return the status of what is at `path` now, having checked that it may be written."""
    name = os.fspath(path)
    if not name or "\0" in name:
        raise InputError(f"cannot write {shown(path)}: it is not a file name; give another")
    try:
        status = Path(name).stat()
    except (FileNotFoundError, NotADirectoryError):
        status = None
    if name.endswith(("/", os.sep)) or (status and stat.S_ISDIR(status.st_mode)):
        raise InputError(f"cannot write {shown(path)}: it names a folder; add a file name")
    if status is None:
        folder = (Path(name).resolve() if Path(name).is_symlink() else Path(name)).parent
        if not folder.is_dir():
            raise InputError(
                f"cannot write {shown(path)}: there is no folder {shown(folder)}; create it first"
            )
    elif not os.access(name, os.W_OK):
        # Renaming would get around the file's write protection.
        raise PermissionError(errno.EACCES, "The file is read-only")
    return status


def _is_special(status: os.stat_result | None) -> bool:
    return status is not None and not stat.S_ISREG(status.st_mode)


def _temporary_beside(target: Path) -> Path:
    # Not built from the target's name, which may be as long as a name can be.
    return target.with_name(f".gpufractal-{os.urandom(8).hex()}.tmp")


def _discard(path: Path) -> None:
    with suppress(OSError):
        path.unlink()


@contextmanager
def _closing(stream: BinaryIO) -> Iterator[BinaryIO]:
    """Close the stream, without letting a failed last flush hide an earlier error."""
    try:
        yield stream
    except BaseException:
        with suppress(OSError):
            stream.close()
        raise
    stream.close()


@contextmanager
def explained(path: AnyPath) -> Iterator[None]:
    """Turn a failure of the disk into our error, with a remedy."""
    try:
        yield
    except FractalError:
        raise
    except OSError as error:
        remedy = _REMEDIES.get(error.errno or 0, "check the disk or save elsewhere")
        cause = error.strerror or str(error)
        raise OutputError(f"cannot write {shown(path)}: {cause}; {remedy}") from error
