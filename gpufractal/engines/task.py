"""What an engine is given, and the form of what it does.

Work is a generator. It yields its progress, from 0 to 1, after each bounded piece, and so gives
progress bars, cancelling and safety from driver watchdogs. Results never depend on the size of
the pieces.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Generator, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol, TypeVar

from numpy.typing import NDArray

from gpufractal.color.legend import ColorKey
from gpufractal.engines.memory import Memory
from gpufractal.engines.multifloat import multifloat_on
from gpufractal.formula.arithmetic import DOUBLE, FLOAT, DirectArithmetic
from gpufractal.gpu.device import Device
from gpufractal.gpu.precision import Doubles
from gpufractal.gpu.tiles import PictureTile
from gpufractal.scene.named_colorings import outside_names, program_names
from gpufractal.scene.scene import Scene, deciding, recording
from gpufractal.schema.section import AUTO, Stage

T = TypeVar("T")
Work = Generator[float, None, T]
Array = NDArray[Any]
LONGEST_PIECE = 0.25  # seconds


@dataclass(frozen=True)
class Tuning:
    """The shapes that suit a class of device."""

    lanes: int  # samples in one invocation
    walkers: int
    additions_per_second: float  # of a slow member of the class
    double_cost: int
    trust: int  # how many times faster than that a software renderer may seem, on easy samples
    bands_at_once: int  # of a per-pixel picture that is not streamed
    blind_passes: int  # over unfinished orbits, between looks at which are left


_TUNINGS = {
    "cpu": Tuning(
        lanes=4,
        walkers=2**14,
        additions_per_second=1e11,
        double_cost=2,
        trust=1,
        bands_at_once=4,
        blind_passes=2,
    ),
    "gpu": Tuning(
        lanes=1,
        walkers=2**17,
        additions_per_second=2e11,
        double_cost=16,
        trust=64,
        bands_at_once=16,
        blind_passes=4,
    ),
}


class Canvas(Protocol):
    """Takes a picture's tiles. They come band by band from the top, and in a band from the left."""

    def draft(self, tile: Callable[[], PictureTile]) -> None:
        """Offer an unfinished tile, to be made only if somebody looks before the next call."""

    def finish(self, tile: PictureTile) -> None:
        """Hand over a finished tile. The engine will not draw on it again."""


@dataclass
class Task:
    """One scene on one device."""

    device: Device
    recorded: Scene  # as given, with the record so far
    seconds: float = LONGEST_PIECE  # how long the next piece may take at worst
    cautions: list[str] = field(default_factory=list)
    memory: Memory | None = None  # of earlier pictures' fields
    arithmetic: str = "float"  # names the precision in use
    rows: range | None = None  # if given, only the bands that meet these rows need painting
    bands: list[tuple[int, int]] = field(default_factory=list)  # the top and bottom of each
    antialiased: bool = False  # whether a per-pixel picture with extra samples is being made
    worked_out: dict[str, Any] = field(default_factory=dict)  # by one stage, for the next
    companions: Sequence[Task] = ()  # other pictures that are colored from this one's orbits
    drafted: Scene | None = None  # the latest draft's, if its levels are not yet recorded

    def __post_init__(self) -> None:
        self.scene = self.recorded.resolved()
        device_class = self.scene.engine.class_of(self.device.software)
        self.tuning, self.for_gpu = _TUNINGS[device_class], device_class == "gpu"

    @property
    def doubles(self) -> bool:
        """Whether shaders may use them. Emulated ones must be asked for."""
        asked = self.scene.engine.precision == "double"
        return self.device.doubles or (asked and self.device.double_class is Doubles.EMULATED)

    @property
    def best_arithmetic(self) -> DirectArithmetic:
        """The one that is asked for; or else the first usable of double, multi-float and float."""
        engine, name = self.scene.engine, self.device.name
        if engine.precision == "float":
            return FLOAT
        if self.doubles and engine.precision != "multifloat":
            return DOUBLE
        if engine.precision == "double":
            raise engine.fault("precision", f'{name} has no doubles; use "auto"')
        if (found := multifloat_on(self.device)) is None and engine.precision == "multifloat":
            raise engine.fault("precision", f'{name} fails the trial of multi-float; use "auto"')
        return found or FLOAT

    @property
    def lack_of_precision(self) -> str:
        """Say why `best_arithmetic` is no better, if it is not double."""
        if (asked := self.scene.engine.precision) in ("float", "multifloat"):
            return f"engine.precision is {asked}"
        emulated = self.device.double_class is Doubles.EMULATED
        lack = f"{self.device.name} {'only emulates' if emulated else 'has no'} doubles"
        return lack if multifloat_on(self.device) else f"{lack} and fails the trial of multi-float"

    def record(self, values: Mapping[str, object]) -> None:
        """Record what automatic keys came to."""
        recorded = recording(self.recorded, values)
        if len(recorded.record) > len(self.recorded.record):
            self.recorded, self.scene = recorded, recorded.resolved()

    @property
    def subject(self) -> Hashable:
        """All that decides the fields, as opposed to their colors."""
        return tuple(deciding(task.recorded, Stage.FIELDS) for task in (self, *self.companions))

    def revealed(self, points: int) -> int:
        return math.ceil(points * self.scene.image.reveal)

    def wanted(self, bands: Iterable[tuple[int, int]]) -> list[tuple[int, int]]:
        """Note all the picture's bands, and return those to paint.

        If there are several, the scene must be worked out by now: each may be painted elsewhere.
        """
        self.bands = list(bands)
        rows = range(self.scene.image.size[1]) if self.rows is None else self.rows
        return [(top, end) for top, end in self.bands if top < rows.stop and end > rows.start]

    def caution(self, message: str) -> None:
        if message not in self.cautions:
            self.cautions.append(message)


class DrawingEngine(Protocol):
    """`compute` and `paint` start from a scene whose system and view have been worked out."""

    def outline(self, task: Task) -> Work[Array]:
        """Return points that an automatic view should contain."""
        yield 0
        return task.scene.system.outline()

    def orbit(self, task: Task, count: int, start: tuple[float, ...] | None) -> Work[Array]:
        yield 0
        return task.scene.system.orbit(count, start, task.scene.image.seed)

    def settings_used(self, scene: Scene) -> set[str]:
        """Name the keys outside [system] that this scene's picture follows."""

    def color_defaults(self, scene: Scene) -> dict[str, object]:
        """Return what the automatic keys of [color] come to, the levels apart."""

    def field_names(self, scene: Scene) -> tuple[tuple[str, ...], tuple[str, ...]]:
        """Name the fields that are computed by default, and those that can be asked for."""

    def compute(self, task: Task, names: Sequence[str]) -> Work[dict[str, Array]]: ...

    def paint(self, task: Task, canvas: Canvas) -> Work[None]: ...

    def color_keys(self, task: Task) -> Work[list[ColorKey]]:
        """Return what a legend shows. `paint` has begun to hand over tiles."""
        yield from ()
        return []

    def shares_work(self, tasks: Sequence[Task]) -> Work[bool]:
        """Tell whether the last of these, which is this engine's, can be painted with the rest."""
        yield from ()
        return False

    def paint_together(self, tasks: Sequence[Task], canvases: Sequence[Canvas]) -> Work[None]:
        """Paint one picture, or several that `shares_work` has accepted."""
        (task,), (canvas,) = tasks, canvases
        return self.paint(task, canvas)


def colorings_for(scene: Scene) -> tuple[str, ...]:
    """Name what `color.by` can be; the first is the default."""
    return (*scene.system.colorings(), *outside_names(scene.color) * scene.system.watchable)


def coloring_of(scene: Scene) -> str:
    """Return what `color.by` comes to, and refuse one that the system lacks."""
    options, by = colorings_for(scene), scene.color.by
    if by not in (AUTO, *options):
        cause = f"this {scene.system.kind} is colored by one of {', '.join(options)}"
        if scene.system.watchable and by in program_names(scene.color):
            cause = f"only the orbits that never end have a {by}; give it as color.inside"
        raise scene.color.fault("by", cause)
    return options[0] if by == AUTO else by


def portion(work: Work[T], start: float, end: float) -> Work[T]:
    """Report the progress of `work` as the stretch from `start` to `end` of a larger whole."""
    try:
        while True:
            yield start + (end - start) * next(work)
    except StopIteration as stop:
        result: T = stop.value
        return result
    finally:
        work.close()
