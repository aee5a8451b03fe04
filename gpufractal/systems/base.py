"""What every kind of system provides."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import NDArray

from gpufractal.errors import InputError
from gpufractal.schema.section import Auto, Section
from gpufractal.systems.movable import MovablePoint
from gpufractal.systems.tints import Tints

Points = NDArray[np.float64]
Jumps = Iterator[tuple[Points, int]]  # where each lands, and the map or vertex that it chose
Landmarks = tuple[str, Sequence[Any], Points]
UNKNOWN = -1  # the choice of a jump that aims at no vertex


@dataclass(frozen=True, kw_only=True)
class System(Section, ABC):
    """What to draw: data and mathematics, with no knowledge of a device."""

    table: ClassVar[str] = "system"
    common_keys: ClassVar[tuple[str, ...]] = ("kind", "formula", "params", "iterations", "maps")
    kind: ClassVar[str]
    color_defaults: ClassVar[Mapping[str, object]] = {}  # for the automatic keys of [color]
    sums_colors: ClassVar[bool] = False  # whether the palette goes into the fields themselves
    is_hued: ClassVar[bool] = False  # whether the palette only tells its regions apart
    fills_view: ClassVar[bool] = False  # whether its picture leaves no background
    host_orbits: ClassVar[bool] = True  # if not, only its engine gives `outline` and `orbit`
    camera_switch: ClassVar[str] = ""  # the key that makes a flat picture follow the camera

    def to_dict(self) -> dict[str, Any]:
        return {"kind": self.kind, **super().to_dict()}

    def automatic(self) -> dict[str, object]:
        """Work out the automatic settings that need no view. The methods below need them set."""
        return {}

    @property
    def is_random(self) -> bool:
        """Whether the system itself, and so all that follows from it, is left to `image.seed`."""
        return False

    def seeded(self, seed: int) -> dict[str, object]:
        """Return the automatic keys, dotted, that a random system draws from the seed."""
        return {}

    def deciding_coloring(self) -> dict[str, Callable[[], object]]:
        """Return the automatic keys that `color.by` follows but a device works out, if any.

        Each comes with the slow way to do without one.
        """
        return {}

    def cautions(self) -> list[str]:
        """Name what is allowed, but probably not meant."""
        return []

    def unused_entries(self) -> list[str]:
        """Name those of its tables that it warns of as unused, such as `params.a`."""
        return []

    def cautions_as_given(self) -> list[str]:
        """Name the cautions that only show while the automatic keys are not filled in."""
        return []

    def viewpoint(self) -> dict[str, object]:
        """Return what the automatic keys of [view] come to, except center and span."""
        return {"fit": "contain"}

    def axis_names(self) -> tuple[str, ...]:
        """Name what runs along the picture's axes, or along the three of space."""
        return ("x", "y", "z")[: max(2, self.dimensions)]

    @abstractmethod
    def outline(self) -> Points:
        """Return points (N x 2, or N x 3 in space) that a picture of it all should contain."""

    def orbit(self, count: int, start: tuple[float, ...] | None, seed: int) -> Points:
        """Return `count` consecutive points of one orbit, the start being the first."""
        raise InputError(f"kind {self.kind} has no orbit to follow")

    @property
    def follows_many(self) -> bool:
        """Whether `orbit` takes an array for each coordinate, and gives a table for each start."""
        return False

    @property
    def dimensions(self) -> int:
        """Coordinates in a point of an orbit."""
        return 2

    @property
    def in_space(self) -> bool:
        """Whether the picture shows points of space through the camera."""
        return False

    @property
    def watchable(self) -> bool:
        """Whether programs that watch its orbits can color it."""
        return False

    @property
    def goes_deep(self) -> bool:
        """Whether perturbation takes it beyond doubles."""
        return False

    @property
    def has_labeled_rays(self) -> bool:
        """Whether external rays are drawn, with their angles beside them."""
        return False

    @property
    def is_globe(self) -> bool:
        """Whether the picture shows the Riemann sphere."""
        return False

    @property
    def is_drawn(self) -> bool:
        """Whether the picture is made of lines and polygons."""
        return False

    @property
    def is_plot(self) -> bool:
        """Whether the picture is a graph, such as a time series, and not the orbits' own places."""
        return False

    def colorings(self) -> tuple[str, ...]:
        """Name what `color.by` can be; the first is the default."""
        return ()

    def tints(self, by: str, seed: int) -> Tints:
        """Say what the tints of its points or lines stand for, under one of those."""
        return Tints(by)

    def formula_names(self) -> set[str]:
        """Name its parameters, and all else that its formulas use."""
        return set()

    def parameter_names(self) -> tuple[str, ...]:
        """Name what a pixel sets: one complex parameter, two real ones, or none."""
        return ()

    def refined_by(self) -> str | None:
        """Name the key of [image] that trades time for noise, if there is one."""
        return None

    def preview(self, pixels: int, points: int | Auto) -> dict[str, object]:
        """Return the dotted keys that make a picture quick, where it is refined by points."""
        return {}

    def growth(self) -> str | None:
        """Return the formula in t for `image.reveal` that lets it appear, if that applies."""
        return None

    def movable_keys(self, other: Self) -> dict[str, object]:
        """Return the dotted keys that spell the same system in values that blend with another's."""
        return {}

    def implied(self) -> dict[str, object]:
        """Return the values of those automatic keys that one more parameter would overturn."""
        return {}

    def landmarks(self) -> Landmarks:
        """Return the key that lists its basins, the items, and numbers to know each one by."""
        raise NotImplementedError

    @property
    def carries_landmarks(self) -> bool:
        """Whether only a device finds them quickly, and those of a like system lead to its own."""
        return False

    def hue_step(self, count: int) -> float:
        """Return how far apart on the palette so many basins lie."""
        return 1 / max(count, 1)

    def check_pointing(self) -> None:
        """Refuse, with the reason, if a point of the picture names no orbit."""
        if self.dimensions != 2 or "tilt" in self.viewpoint():
            raise InputError("Orbits are shown in the plane; in space, the pointer names no point")

    @property
    def has_minibrots(self) -> bool:
        """Whether the picture is a plane in which they can be looked for."""
        return False

    def check_julia_sets(self) -> None:
        """Refuse, with the reason, if the points of the picture have no Julia sets."""
        if not self.parameter_names():
            raise InputError("Julia sets belong to a parameter plane, such as that of mandelbrot")

    def mapped(self, point: tuple[float, float]) -> tuple[float, float]:
        """Return the point that a place in the picture stands for."""
        x, y = self.all_mapped(np.array(point[0]), np.array(point[1]))
        return float(x), float(y)

    def all_mapped(self, x: Points, y: Points) -> tuple[Points, Points]:
        """The same for arrays. A kind that overrides this says so by `is_warped`."""
        return x, y

    def on_globe(self, x: Points, y: Points, turn: float, tilt: float) -> tuple[Points, Points]:
        """Return what its globe shows at some places, before any mapping; NaN beside it."""
        raise NotImplementedError

    @property
    def is_warped(self) -> bool:
        """Whether the places in the picture stand for other points, by a mapping or a globe."""
        return False

    @property
    def shows_plane(self) -> bool:
        """Whether each place in the picture stands for a point of one plane."""
        return self.is_globe or not (self.is_plot or self.in_space or "tilt" in self.viewpoint())

    def movable_points(self) -> list[MovablePoint]:
        """Return the settings that can be dragged in that plane."""
        return []

    def parameter_plane(self) -> dict[str, object]:
        """Return the dotted keys that lead from a Julia set to its parameter plane."""
        raise InputError("Enter leads between a parameter plane and its Julia sets; try mandelbrot")

    def orbit_at(self, point: tuple[float, float], count: int) -> Points:
        """Return the orbit that a point of the picture names."""
        return self.orbit(count, point, 0)

    def game(self, start: Points) -> tuple[Points, Jumps]:
        """Return the chaos game's vertices, if it has any, and its jumps from `start`."""
        raise InputError("The chaos game is played by ifs, tile, digraph and chaos-game systems")

    def handles(self) -> tuple[Points, Points]:
        """Return the maps [A | t] that can be dragged, and points whose box they are shown on."""
        raise InputError(
            "Frames show the maps of an ifs or a tile in the plane, such as fern, or of a flame"
        )

    def handle_names(self) -> list[tuple[str, str]]:
        """Return whose each of those maps is, and its role unless it is that owner's main one."""
        return [(str(index), "") for index in range(len(self.handles()[0]))]

    def with_map(self, index: int, matrix: Points) -> dict[str, object]:
        """Return the dotted keys that replace one of those maps, or none if it may not be so."""
        return {}


def corners(left: float, right: float, bottom: float, top: float) -> Points:
    return np.array([[left, bottom], [right, bottom], [right, top], [left, top]], np.float64)
