"""What the window and its worker say to each other, and how it travels through a pipe."""

from __future__ import annotations

import errno
import math
import pickle
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Any, Literal

from numpy.typing import NDArray

from gpufractal.gpu.images import DeviceImage
from gpufractal.scene.scene import Scene
from gpufractal.scene.view import Frame, View

Channel = Literal["main", "inset"]
HELD = "colors held"  # the stage of a picture that is finished, but for fitting its colors


@dataclass(frozen=True)
class Heading:
    """Where a flight is going."""

    toward: tuple[float, float]  # a place in the picture
    rate: float  # at which the span's logarithm grows, in a second


@dataclass(frozen=True)
class Wanted:
    """Draw this, in place of whatever the channel was drawing. No scene means stop."""

    channel: Channel
    serial: int
    scene: Scene | None
    moving: bool = False  # whether the hand is still moving the view
    exact: bool = False  # whether a deep picture must equal the headless one in every pixel
    heading: Heading | None = None


@dataclass(frozen=True)
class Export:
    scene: Scene
    path: Path
    scratch: Path  # a folder to make beside it, for all that is half written
    moving: bool = False


@dataclass(frozen=True)
class Sketch:
    """A thumbnail to draw."""

    source: Scene | str
    size: tuple[int, int]
    skip_unknown: bool = False
    patience: float = field(default=math.inf, compare=False)  # seconds


@dataclass(frozen=True, eq=False)
class Sketched:
    pixels: NDArray[Any] | None = None
    failure: str = ""
    late: bool = False  # whether it failed only for lack of patience


@dataclass(frozen=True, eq=False)
class Rows:
    """Rows of 8-bit RGBA for one layer. Layers of one epoch agree in their colors."""

    channel: Channel
    epoch: int
    layer: int
    frame: Frame
    rows: range
    pixels: NDArray[Any] | DeviceImage  # an image holds the whole layer, and never enters a pipe
    pivot: tuple[float, float] | None = None  # in space: where the frame's plane has the pivot
    grain: float = 1.0  # how many times coarser it looks than a finished picture of its size


@dataclass(frozen=True)
class Offer:
    """What the panel should offer. The worker says so, because finding out may take a solver."""

    keys: frozenset[str] = frozenset()  # those outside [system] that the picture follows
    colorings: tuple[str, ...] = ()
    layers: tuple[Offer, ...] = ()


@dataclass(frozen=True)
class Status:
    serial: int
    stage: str = ""
    progress: float = 0.0
    recorded: Scene | None = None  # the scene that is being drawn, with what has been worked out
    arithmetic: str = ""
    cautions: tuple[str, ...] = ()
    done: bool = False
    offer: Offer = Offer()


@dataclass(frozen=True)
class Failure:
    serial: int
    message: str
    fatal: bool = False  # whether the worker has ended


@dataclass(frozen=True)
class Exported:
    path: Path
    progress: float = 1.0
    failure: str = ""
    written: Path | None = None  # `path`, unless another file took that name meanwhile
    cautions: tuple[str, ...] = ()


@dataclass(frozen=True)
class Found:
    """The view of a minibrot or of a Misiurewicz point, and what to say of it."""

    view: View
    period: int  # that an iteration limit must allow for many times over
    news: str


@dataclass(frozen=True)
class Breeding:
    """Asks for a flame's next child: a mutant, or with a mate a hybrid."""

    serial: int
    parent: Scene
    strength: float
    kinds: tuple[str, ...]
    mate: Scene | str | None
    seed: int
    keeps_view: bool


@dataclass(frozen=True)
class Bred:
    serial: int
    kind: str
    changes: dict[str, object]
    former: dict[str, object]  # what the parent has for those keys
    preview: Scene


def send(stream: IO[bytes], message: object) -> None:
    try:
        pickle.dump(message, stream, pickle.HIGHEST_PROTOCOL)
        stream.flush()
    except OSError as error:
        if error.errno == errno.EINVAL:  # what Windows says when the other end has gone
            raise BrokenPipeError(errno.EPIPE, "Broken pipe") from error
        raise


def receive(stream: IO[bytes]) -> Any:
    """Return the next message from one of our own processes, or None once it has gone."""
    try:
        return pickle.load(stream)
    except (EOFError, OSError, ValueError, pickle.UnpicklingError):
        return None
