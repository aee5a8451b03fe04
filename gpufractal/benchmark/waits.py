"""Timing what a user waits for: whole commands, in new processes."""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Mapping, Sequence
from importlib.util import find_spec
from typing import NamedTuple

from gpufractal.benchmark.workloads import best_times
from gpufractal.errors import DeviceError

# Mesa's and NVIDIA's. Other drivers keep their compiled shaders regardless.
_NO_CACHE = {"MESA_SHADER_CACHE_DISABLE": "true", "__GL_SHADER_DISK_CACHE": "0"}
_FEW_FRAMES, _MORE_FRAMES = 2, 32


def process_seconds(arguments: Sequence[str], cold: bool) -> float:
    """Time Python with these arguments, in a scratch folder."""
    environment = {**os.environ, **(_NO_CACHE if cold else {})}

    def run(_: int) -> None:
        with tempfile.TemporaryDirectory() as scratch:
            command = [sys.executable, *arguments]
            result = subprocess.run(command, cwd=scratch, env=environment, capture_output=True)
        if result.returncode:
            cause = result.stderr.decode(errors="replace").strip().rpartition("\n")[2]
            raise DeviceError(f"a timed command failed: {cause}")

    return float(best_times(run)[0][0])


def _command(words: str, device: int | None) -> list[str]:
    chosen = [] if device is None else ["--device", str(device)]
    return ["-m", "gpufractal", *words.split(), *chosen]


def cold(device: int | None) -> float:
    """From a new process, without a shader cache, to an antialiased 1920x1080 PNG."""
    return process_seconds(_command("render mandelbrot --size 1920x1080 -o m.png", device), True)


def video_frame(device: int | None) -> float | None:
    """What one more antialiased 1280x720 frame adds to an MP4; None without the extra `video`."""
    if find_spec("av") is None:
        return None
    words = "animate julia --circle --size 1280x720 -o j.mp4 --frames"
    few, more = (
        process_seconds(_command(f"{words} {count}", device), False)
        for count in (_FEW_FRAMES, _MORE_FRAMES)
    )
    return max(more - few, 0) / (_MORE_FRAMES - _FEW_FRAMES)


class Wait(NamedTuple):
    seconds: Callable[[int | None], float | None]
    what: str


WAITS: Mapping[str, Wait] = {
    "cold": Wait(cold, "a new process to a 1920x1080 PNG"),
    "video-frame": Wait(video_frame, "a frame of a 1280x720 MP4, with the extra `video`"),
}
