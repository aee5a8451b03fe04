#!/usr/bin/env python3
"""Run gpufractal or its tests from a clone, with nothing installed but Python.

python3 run.py render mandelbrot -o mandelbrot.png    (or any other gpufractal arguments)
python3 run.py test [pytest arguments]
python3 run.py docs [serve]                           (builds the manual into site/, or serves it)
"""

import sys

# Older versions must get this far, so the whole file keeps to syntax that they can parse.
if sys.version_info < (3, 11):  # noqa: UP036
    sys.exit(f"gpufractal needs Python 3.11 or newer, and this is {sys.version.split()[0]}.")

import ctypes
import hashlib
import os
import shutil
import signal
import subprocess
import tempfile
import venv
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NoReturn

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PROGRAMS = VENV / ("Scripts" if sys.platform == "win32" else "bin")
PYTHON = PROGRAMS / ("python.exe" if sys.platform == "win32" else "python")
# Three lines: the checkout's place, a digest of pyproject.toml, and the extras installed.
STAMP = VENV / "installed.txt"
UNFINISHED = VENV / "unfinished"

EGL_PACKAGES = ["libegl1", "libegl-mesa0", "libgl1-mesa-dri"]
TEST_PACKAGES = [
    *EGL_PACKAGES,
    "libgl1",
    "libglx-mesa0",
    "glslang-tools",
    "flam3-utils",
    "xvfb",
    "xdotool",
    "xauth",
    "git",
]
COMMANDS_WITHOUT_OPENGL = {"list", "show", "-h", "--help", "--version"}


def main(arguments: list[str]) -> NoReturn:
    command = arguments[0] if arguments else "--help"
    if command == "test":
        with one_at_a_time():
            install_debian_packages(TEST_PACKAGES)
            install_project("[dev]")
        os.chdir(ROOT)
        hand_over(PYTHON, ["-m", "pytest", "-n", "2", "--dist", "worksteal", *arguments[1:]])
    with one_at_a_time():
        if command not in COMMANDS_WITHOUT_OPENGL and is_root() and not has_egl():
            install_debian_packages(EGL_PACKAGES)
        install_project("[docs]" if command == "docs" else "")
    if command == "docs":
        os.chdir(ROOT)
        hand_over(PYTHON, ["-m", "mkdocs", *(arguments[1:] or ["build"])])
    hand_over(PROGRAMS / "gpufractal", arguments)


def install_project(extras: str) -> None:
    """Bring .venv up to date. One that works is kept, whoever made it."""
    digest = hashlib.sha256((ROOT / "pyproject.toml").read_bytes()).hexdigest()
    place = ascii(str(ROOT))
    stamp = STAMP.read_text().split("\n") if STAMP.exists() else []
    enough = [extras, "[dev]"] if extras else ["", "[docs]", "[dev]"]
    if stamp in ([place, digest, installed] for installed in enough) and PYTHON.exists():
        return
    # A moved environment still points at its old place.
    moved = bool(stamp) and stamp[0] != place
    probe = "import sys; sys.exit(sys.version_info < (3, 11) or sys.prefix == sys.base_prefix)"
    usable = succeeds(PYTHON, "-c", probe)
    if moved or not usable or UNFINISHED.exists():
        say(f"making {VENV}")
        venv.create(VENV, clear=True, symlinks=sys.platform != "win32")
        UNFINISHED.touch()
    if not succeeds(PYTHON, "-m", "pip", "--version") and not install_pip():
        fail("this Python has no pip; on Debian or Ubuntu, run: sudo apt install python3-venv")
    say("installing gpufractal and what it needs")
    options = ["--quiet", "--disable-pip-version-check", "--editable", "." + extras]
    if not succeeds(PYTHON, "-m", "pip", "install", *options, cwd=ROOT, quiet=False):
        fail("pip failed; see its message above, check the network, and run this again")
    STAMP.write_text("\n".join([place, digest, extras]))
    UNFINISHED.unlink(missing_ok=True)


def install_pip() -> bool:
    """Debian's Python comes without ensurepip, and often without pip."""
    if succeeds(PYTHON, "-m", "ensurepip"):
        return True
    if succeeds(sys.executable, "-m", "pip", "--python", PYTHON, "install", "pip"):
        return True
    if is_root():
        succeeds("apt-get", "update")
    # Unpacking Debian's wheel of pip needs no privileges.
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        succeeds("apt-get", "download", "python3-pip-whl", cwd=folder)
        for package in folder.glob("*.deb"):
            succeeds("dpkg-deb", "--extract", package, folder / "files")
        wheels = list(folder.rglob("pip-*.whl"))
        return any(succeeds(PYTHON, wheel / "pip", "install", wheel) for wheel in wheels)


def install_debian_packages(packages: list[str]) -> None:
    """Install those that are missing. After a failure, what does not need them still runs."""
    if not (shutil.which("dpkg-query") and shutil.which("apt-get")):
        return
    query = ["dpkg-query", "--show", "--showformat=${Package} ${db:Status-Status}\n", *packages]
    states = subprocess.run(query, capture_output=True, text=True).stdout.splitlines()
    missing = [package for package in packages if f"{package} installed" not in states]
    if not missing:
        return
    names = " ".join(missing)
    say(f"installing system packages: {names}")
    apt = [*([] if is_root() else ["sudo"]), "env", "DEBIAN_FRONTEND=noninteractive", "apt-get"]
    succeeds(*apt, "-qq", "update", quiet=False)
    if not succeeds(*apt, "-qq", "install", "-y", "--no-install-recommends", *missing, quiet=False):
        say(f"could not install them; as root, run: apt-get install {names}")


def is_root() -> bool:
    return sys.platform == "linux" and os.geteuid() == 0


def has_egl() -> bool:
    try:
        ctypes.CDLL("libEGL.so.1")
    except OSError:
        return False
    return True


@contextmanager
def one_at_a_time() -> Iterator[None]:
    """Keep a second run from clearing the environment that the first is still making."""
    with Path(__file__).open("rb") as script:
        if sys.platform != "win32":
            import fcntl

            with suppress(OSError):  # Some network disks have no locks.
                fcntl.flock(script, fcntl.LOCK_EX)
        yield


def succeeds(*command: str | Path, cwd: Path | None = None, quiet: bool = True) -> bool:
    """Run a step of the setup, leaving standard input and output to the real command."""
    output = subprocess.DEVNULL if quiet else sys.stderr
    try:
        result = subprocess.run(
            command, cwd=cwd, stdin=subprocess.DEVNULL, stdout=output, stderr=output
        )
    except OSError:
        return False
    return result.returncode == 0


def hand_over(program: Path, arguments: list[str]) -> NoReturn:
    command = [str(program), *arguments]
    if sys.platform != "win32":
        os.execv(program, command)
    # Windows has no true exec. Ctrl-C reaches the child too, which decides the status.
    signal.signal(signal.SIGINT, lambda number, frame: None)
    sys.exit(subprocess.call(command))


def say(message: str) -> None:
    print(f"run.py: {message}", file=sys.stderr, flush=True)


def fail(message: str) -> NoReturn:
    say(message)
    sys.exit(1)


if __name__ == "__main__":
    try:
        main(sys.argv[1:])
    except KeyboardInterrupt:
        sys.exit(130)
    except OSError as error:
        fail(f"{error}; check that {ROOT} is writable, or delete {VENV} and run this again")
