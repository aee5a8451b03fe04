"""What the moving formats share: a film is encoded in segments, which are joined unchanged."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO, ClassVar

import numpy as np
from numpy.typing import NDArray

from gpufractal.formats.bands import Size

Pixels = NDArray[np.uint8]


@dataclass(frozen=True)
class FrameFormat:
    """What a file must know of its frames, beside their pixels."""

    size: Size
    channels: int
    count: int
    fps: float

    def ticks(self, index: int, per_second: int) -> int:
        """Return how long a frame is shown. Moments are rounded, so that errors do not add up."""
        start, end = (int(n * per_second / self.fps + 0.5) for n in (index, index + 1))
        return end - start


class Encoder(ABC):
    """Takes frames in order, and is cut at every multiple of `segment_frames` and at the end."""

    segment_frames: ClassVar[int] = 16
    backlog: ClassVar[int] = 3
    """How many frames should be able to wait, so that rendering goes on through a cut."""

    def __init__(self, frame_format: FrameFormat) -> None:
        self.frame_format = frame_format

    @abstractmethod
    def add(self, index: int, pixels: Pixels) -> None: ...

    @abstractmethod
    def cut(self) -> bytes:
        """Return the segment of the frames added since the last cut."""

    @abstractmethod
    def join(self, stream: BinaryIO, segments: Sequence[Path], scene_text: str) -> None:
        """Write the whole file, holding at most one segment in memory."""

    def state(self) -> bytes:
        """Return what a new encoder needs to go on from the last cut."""
        return b""

    def restore(self, state: bytes) -> None:
        return

    def close(self) -> None:
        """Drop the frames added since the last cut."""
        return


def changed_pixels(before: Pixels, after: Pixels) -> NDArray[np.bool_]:
    differs = before != after
    # Several times quicker than any() along so short an axis.
    changed: NDArray[np.bool_] = differs[..., 0].copy()
    for channel in range(1, differs.shape[2]):
        changed |= differs[..., channel]
    return changed


def bounds(mask: NDArray[np.bool_]) -> tuple[slice, slice]:
    """Return the rows and columns that hold all that is set; one pixel if nothing is."""
    rows, columns = np.flatnonzero(mask.any(axis=1)), np.flatnonzero(mask.any(axis=0))
    if not len(rows):
        return slice(0, 1), slice(0, 1)
    return slice(int(rows[0]), int(rows[-1]) + 1), slice(int(columns[0]), int(columns[-1]) + 1)
