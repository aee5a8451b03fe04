import errno
import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

from gpufractal.errors import InputError, OutputError
from gpufractal.formats.atomic import atomic_write, check_destination, write_new
from gpufractal.formats.lock import locked, unlock
from gpufractal.formats.npz import write_npz

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX files")


@pytest.fixture
def older(tmp_path):
    path = tmp_path / "a.png"
    path.write_bytes(b"old")
    return path


def write(path):
    with atomic_write(path) as stream:
        stream.write(b"new")


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_the_file_changes_only_at_the_end(older):
    with atomic_write(older) as stream:
        stream.write(b"new")
        stream.flush()
        assert older.read_bytes() == b"old"
    assert contents(older.parent) == {"a.png": b"new"}


@pytest.mark.parametrize("error", [KeyboardInterrupt(), InputError("a"), OutputError("b")])
def test_errors_pass_unchanged_and_leave_nothing(older, error):
    with pytest.raises(type(error)) as caught, atomic_write(older) as stream:
        stream.write(b"new")
        raise error
    assert caught.value is error
    assert contents(older.parent) == {"a.png": b"old"}


def test_a_disk_that_fails_only_on_sync(older, monkeypatch):
    def fail(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(OutputError, match=r"a\.png': No space left on device; free some space"):
        write(older)
    assert contents(older.parent) == {"a.png": b"old"}


FULL_DISK = """
import resource, sys
import numpy as np
from gpufractal.errors import OutputError
from gpufractal.formats.atomic import atomic_write
from gpufractal.formats.npz import write_npz
from gpufractal.formats.pictures import write_picture

pixels = np.random.default_rng(0).integers(0, 256, (99, 99, 3), np.uint8)
resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))
for format in ["png", "jpeg", "webp", "npz"]:
    try:
        with atomic_write(sys.argv[1]) as stream:
            if format == "npz":
                write_npz(stream, {"pixels": pixels}, "")
            else:
                write_picture(stream, format, (99, 99), [pixels], "")
    except OutputError as error:
        print(error)
"""


@posix
def test_a_full_disk_in_every_format(older):
    command = [sys.executable, "-B", "-c", FULL_DISK, older]
    result = subprocess.run(command, capture_output=True, text=True)
    assert result.stderr == ""
    assert result.stdout.count("a.png': File too large; ") == 4
    assert contents(older.parent) == {"a.png": b"old"}


@posix
def test_permissions_come_from_the_umask_or_the_older_file(older):
    older.chmod(0o604)
    umask = os.umask(0o027)
    try:
        write(older)
        write(older.with_name("b.png"))
    finally:
        os.umask(umask)
    assert older.stat().st_mode & 0o777 == 0o604
    assert older.with_name("b.png").stat().st_mode & 0o777 == 0o640


@posix
@pytest.mark.parametrize("target", ["a.png", "absent.png"])
def test_a_link_stays_a_link(older, target):
    link = older.with_name("link.png")
    link.symlink_to(target)
    write(link)
    assert link.is_symlink()
    assert older.with_name(target).read_bytes() == b"new"


@posix
def test_a_pipe_is_written_directly(tmp_path):
    pipe = tmp_path / "pipe"
    os.mkfifo(pipe)
    check_destination(pipe)
    with os.fdopen(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        write(pipe)
        assert reader.read() == b"new"
        with atomic_write(pipe) as stream:
            write_npz(stream, {"a": np.arange(3)}, "")
        assert reader.read().startswith(b"PK")
    assert pipe.is_fifo()


@posix
def test_the_longest_name_works_and_a_longer_one_is_explained(tmp_path):
    write(tmp_path / ("x" * 255))
    assert contents(tmp_path) == {"x" * 255: b"new"}
    with pytest.raises(OutputError, match="shorter name"):
        check_destination(tmp_path / ("x" * 256))


@pytest.mark.parametrize("attempt", [check_destination, write])
@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("absent/b.png", "no folder '.*absent'"),
        ("a.png/b.png", "no folder"),
        (".", "names a folder"),
        ("b.png/", "names a folder"),
        ("b\0.png", "not a file name"),
    ],
)
def test_bad_destinations(older, attempt, name, message):
    with pytest.raises(InputError, match=message):
        attempt(f"{older.parent}/{name}")
    assert contents(older.parent) == {"a.png": b"old"}


def test_checking_leaves_nothing(older):
    check_destination(older)
    check_destination(older.with_name("b.png"))
    assert contents(older.parent) == {"a.png": b"old"}


def test_write_protection_is_found_before_writing(older, monkeypatch):
    # Simulated, since permissions do not bind the superuser.
    def refuse(*args, **kwargs):
        raise PermissionError(errno.EACCES, "Permission denied")

    monkeypatch.setattr(Path, "touch", refuse)
    with pytest.raises(OutputError, match="Permission denied; change the permissions"):
        check_destination(older.with_name("b.png"))
    monkeypatch.setattr(os, "access", lambda path, mode: False)
    with pytest.raises(OutputError, match="read-only"):
        write(older)


def test_a_file_that_cannot_replace_the_older_is_kept_beside_it(older, held_open):
    held_open(older)
    with pytest.raises(OutputError, match=r"cannot replace .*a\.png.* kept as .*a-2\.png"):
        write(older)
    with pytest.raises(OutputError, match="cannot write"), atomic_write(older, expendable=True):
        pass
    assert contents(older.parent) == {"a.png": b"old", "a-2.png": b"new"}


def test_a_file_that_is_held_for_a_moment_is_replaced(older, held_open, monkeypatch):
    held_open(older)
    monkeypatch.setattr(time, "sleep", lambda seconds: monkeypatch.undo())
    write(older)
    assert contents(older.parent) == {"a.png": b"new"}


@pytest.mark.parametrize("links", [True, False])
def test_a_new_file_replaces_none_that_appears_meanwhile(older, monkeypatch, links):
    def unsupported(*paths):
        raise OSError(errno.EPERM, "Operation not permitted")

    if not links:
        monkeypatch.setattr(Path, "hardlink_to", unsupported)
    monkeypatch.setattr(os.path, "lexists", lambda path: False)
    assert write_new(older, lambda stream: stream.write(b"new")).name == "a-2.png"
    assert contents(older.parent) == {"a.png": b"old", "a-2.png": b"new"}


def test_a_lock_has_one_holder_even_while_its_file_comes_and_goes(tmp_path):
    path, holders = tmp_path / "lock", []

    def contend(_):
        if (file := locked(path)) is None:
            return 0
        holders.append(file)
        time.sleep(0)
        count = len(holders)
        holders.remove(file)
        unlock(file, path)
        return count

    with ThreadPoolExecutor(6) as pool:
        assert max(pool.map(contend, range(3000))) == 1
