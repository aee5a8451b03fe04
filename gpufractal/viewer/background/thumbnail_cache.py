"""Thumbnails of presets and files, kept on disk. A cache that fails only makes things slower."""

from __future__ import annotations

import hashlib
import os
import sys
from contextlib import suppress
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from gpufractal.errors import FractalError
from gpufractal.formats.atomic import atomic_write
from gpufractal.formats.paths import with_entry
from gpufractal.formats.presets import preset_named
from gpufractal.version import __version__
from gpufractal.viewer.background.messages import Sketch

MOST_BYTES = 64 * 10**6


def cache_folder() -> Path:
    usual = Path.home() / ("Library/Caches" if sys.platform == "darwin" else ".cache")
    caches = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or usual
    return Path(caches, "gpufractal", "thumbnails")


def cache_path(sketch: Sketch) -> Path | None:
    """The name changes with the source's file, and with the release. A scene has none."""
    if not isinstance(source := sketch.source, str):
        return None
    with suppress(OSError, ValueError, RuntimeError):
        file, entry = (preset, None) if (preset := preset_named(source)) else with_entry(source)
        status = file.stat()
        stamp = (str(file.absolute()), entry, status.st_mtime_ns, status.st_size)
        key = ascii((__version__, *stamp, sketch.size, sketch.skip_unknown))
        return cache_folder() / f"{hashlib.sha256(key.encode()).hexdigest()[:32]}.png"
    return None


def recall(path: Path | None) -> NDArray[np.uint8] | None:
    if path is not None:
        with suppress(OSError, ValueError, SyntaxError), Image.open(path, formats=["PNG"]) as image:
            pixels = np.asarray(image.convert("RGBA"))
            with suppress(OSError):
                os.utime(path)  # the least recently seen go first
            return pixels
    return None


def remember(path: Path, pixels: NDArray[np.uint8]) -> None:
    with suppress(OSError, FractalError):
        path.parent.mkdir(parents=True, exist_ok=True)
        with atomic_write(path, durable=False, expendable=True) as stream:
            Image.fromarray(pixels).save(stream, "PNG")
        files = [(entry.stat(), entry) for entry in path.parent.iterdir()]
        excess = sum(status.st_size for status, _ in files) - MOST_BYTES
        for status, file in sorted(files, key=lambda pair: pair[0].st_mtime_ns):
            if excess > 0:
                file.unlink()
                excess -= status.st_size
