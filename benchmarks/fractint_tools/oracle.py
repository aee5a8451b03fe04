"""Runs xfractint, and keeps its pictures and times."""

import hashlib
import json
import os
import re
import resource
import shutil
import signal
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal, localcontext
from pathlib import Path
from typing import NamedTuple

import numpy as np
from PIL import Image

from .library import Sample
from .repairs import repaired

Size = tuple[int, int]
_REPLACED = re.compile(
    "video|savename|sound|viewwindows|passes|float|formulafile|orbitdelay|showorbit|showdot|batch"
)
_DEFAULT_CORNERS = {"formula": "-2/2/-1.5/1.5", "mandel": "-2.5/1.5/-1.5/1.5"}
_PATIENCE = 30  # a busy machine may take this many times the processor's time


class NoPictureError(Exception):
    """Says why there is nothing to compare."""


class Drawing(NamedTuple):
    pixels: np.ndarray
    seconds: float


def centered(keys: dict[str, str], size: Size, shift: Decimal) -> dict[str, str]:
    """Move the corners in by half a pixel, onto our pixels' centers, then by `shift` pixels."""
    given = [key for key in keys if key in ("corners", "center-mag")]
    key = given[-1] if given else "corners"
    text = keys.get(key) or _DEFAULT_CORNERS.get(keys.get("type", "mandel").lower())
    if text is None:
        raise NoPictureError("no view")
    width, height = map(Decimal, size)
    with localcontext(prec=max(19, *(len(part) + 3 for part in text.split("/")))):
        numbers = [Decimal(part or 0) for part in text.split("/")]
        across, up = (width - 1) / width, (height - 1) / height
        if key == "center-mag":
            x, y, magnification, squeeze, *angles = numbers + [Decimal(0)] * (6 - len(numbers))
            step = shift * 2 / magnification / height
            moved = [x + step, y + step, magnification / up, (squeeze or 1) * up / across, *angles]
        else:
            left, right, bottom, top, x, y = [*numbers, numbers[0], numbers[2]][:6]
            corner, row, column = map(
                np.array, ([x, y], [right - x, bottom - y], [left - x, top - y])
            )
            corner = corner + (row / width + column / height) * (shift + Decimal("0.5"))
            (right, bottom), (left, top) = corner + row * across, corner + column * up
            moved = [left, right, bottom, top, *corner][: len(numbers)]
    others = {name: value for name, value in keys.items() if name not in given}
    return others | {key: "/".join(f"{number:f}" for number in moved)}


def _files(sample: Sample, size: Size, shift: Decimal | None) -> dict[str, str]:
    """Names are short, since xfractint cuts long ones."""
    if sample.names_a_map:
        raise NoPictureError("names a map file")
    keys = {key: value for key, value in sample.keys.items() if not _REPLACED.fullmatch(key)}
    shown = sample.keys.get("passes", "")[:1] in ("b", "t") and "fillcolor" in keys
    keys |= {"passes": sample.keys["passes"]} if shown else {}
    try:
        keys = keys if shift is None else centered(keys, size, shift)
    except (ArithmeticError, ValueError):
        raise NoPictureError("unreadable view") from None
    files = {}
    if sample.has("type=formula"):
        if (formula := sample.formula()) is None:
            raise NoPictureError("formula not found")
        files["t.frm"] = f"t{formula[0].strip()} {{\n{repaired(formula[1]).strip()}\n}}\n"
        keys = {key: "t" if key == "formulaname" else value for key, value in keys.items()}
    words = (f"{key}={value}" if value else key for key, value in keys.items())
    lines = ("\\\n  ".join(re.findall(".{1,70}", word)) for word in words)
    return files | {"e.par": "e {\n  " + "\n  ".join(lines) + "\n}\n"}


class Xfractint:
    def __init__(self, folder: Path, cache: Path, display: str) -> None:
        self._folder, self._cache, self._display = folder.resolve(), cache, display
        cache.mkdir(parents=True, exist_ok=True)

    def draw(self, sample: Sample, size: Size, limit: int, shift: Decimal | None = None) -> Drawing:
        """`limit` is in seconds of the processor. With no `shift` the corners stay as written."""
        files = _files(sample, size, shift)
        name = hashlib.sha256(repr((files, size)).encode()).hexdigest()[:24]
        note, picture = (self._cache / f"{name}.{ending}" for ending in ("json", "gif"))
        run = json.loads(note.read_text()) if note.exists() else None
        if run is None or (run["stopped"] and run["limit"] < limit):
            run = self._run(files, size, limit, picture) | {"entry": sample.label, "files": files}
            draft = note.with_suffix(f".{os.getpid()}")  # several runs may share the cache
            draft.write_text(json.dumps(run))
            draft.replace(note)
        if run["stopped"] or run["processor"] > limit:
            raise NoPictureError("too slow")
        if not picture.exists():
            raise NoPictureError("refused or crashed")
        with Image.open(picture) as image:
            pixels = np.asarray(image.convert("RGB"))
        if pixels.shape[1::-1] != size:
            raise NoPictureError("another size")
        if (pixels == pixels[0, 0]).all():
            raise NoPictureError("flat")
        return Drawing(pixels, run["seconds"])

    def check(self) -> None:
        """An xfractint that cannot start would seem to refuse every entry."""
        with tempfile.TemporaryDirectory() as work:
            picture = Path(work, "check.gif")
            self._run({"e.par": "e { reset type=mandel }\n"}, (40, 30), 5, picture)
            if not picture.exists():
                raise SystemExit("xfractint draws nothing; it needs the font 9x15 (xfonts-base)")

    def _run(self, files: dict[str, str], size: Size, limit: int, picture: Path) -> dict:
        command = [
            *(self._folder / "usr/bin/xfractint", "-disk", "@e.par/e", "formulafile=./t.frm"),
            *("batch=yes", "savename=out", "overwrite=yes", "float=y"),
            *["passes=1"] * ("passes=" not in files["e.par"]),
            *("aspectdrift=0", "viewwindows=1/0.75/yes/{}/{}".format(*size)),
        ]
        if size[0] > 800:  # a view window is cut to the screen, which is 800x600 unless told
            command[1:1] = "-geometry", "{}x{}".format(*size)
        shared = self._folder / "usr/share/xfractint"
        with tempfile.TemporaryDirectory() as work:
            for name, text in ({"t.frm": ""} | files).items():
                Path(work, name).write_text(text, encoding="latin-1")
            began, used = time.perf_counter(), _processor_seconds()
            with subprocess.Popen(
                command,
                cwd=work,
                env={"DISPLAY": self._display, "FRACTDIR": str(shared), "TERM": "xterm"},
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
            ) as process:
                resource.prlimit(process.pid, resource.RLIMIT_CPU, (limit, limit))
                try:
                    process.wait(_PATIENCE * limit)
                except subprocess.TimeoutExpired:
                    raise NoPictureError("no answer") from None
                finally:
                    process.kill()
            seconds, used = time.perf_counter() - began, _processor_seconds() - used
            if (result := Path(work, "out.gif")).exists():
                shutil.copyfile(result, picture.with_suffix(f".{os.getpid()}")).replace(picture)
        stopped = process.returncode in (-signal.SIGKILL, -signal.SIGXCPU)
        return {"seconds": seconds, "processor": used, "limit": limit, "stopped": stopped}


def _processor_seconds() -> float:
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])


@contextmanager
def xfractint_in(folder: Path, cache: Path) -> Iterator[Xfractint]:
    """It needs a display even when it draws to a file."""
    command = ["Xvfb", "-displayfd", "1", "-noreset", "-nolisten", "tcp"]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
    ) as server:
        try:
            xfractint = Xfractint(folder, cache, f":{server.stdout.readline().strip()}")
            xfractint.check()
            yield xfractint
        finally:
            server.terminate()
