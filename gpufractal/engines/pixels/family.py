"""What the pixel engine needs to know about a family of systems."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Any, ClassVar

import numpy as np

from gpufractal.color.legend import ColorKey
from gpufractal.color.scale import Scale, levels_of
from gpufractal.color.shading import Shading
from gpufractal.engines.pixels.kernel import Kernel
from gpufractal.engines.pixels.legend import KeyMaker
from gpufractal.engines.pixels.samples import Arrays
from gpufractal.engines.task import Array, Task, Work
from gpufractal.formula.arithmetic import DirectArithmetic
from gpufractal.scene.scene import Scene
from gpufractal.scene.view import Frame
from gpufractal.schema.section import AUTO, settled
from gpufractal.systems.pixels.escape_time import PixelSystem

_SPOTS = np.array([(x, y) for x in (-0.5, -0.17, 0.19, 0.5) for y in (-0.5, -0.21, 0.13, 0.5)])


class KernelFamily(ABC):
    """A resolved scene's kernels, and what becomes of their outputs."""

    shares_kernels: ClassVar[bool] = True  # with layers that differ only in their colors
    fewest_steps: int  # that an automatic limit comes to
    system: PixelSystem
    needs_doubles = False  # whatever the view
    relief = 0.0  # the depth of the landscape that the picture shows, if it shows one

    def __init__(self, scene: Scene) -> None:
        self.scene = scene

    @abstractmethod
    def field_names(self) -> tuple[tuple[str, ...], tuple[str, ...]]:
        """Name the fields that are computed by default, and those that can be asked for."""

    def prepare(self, task: Task, fields: Sequence[str]) -> Work[None]:
        """Work out on the device what `kernels`, `publish` and `shading` need for these fields."""
        yield from ()

    def color_defaults(self, by: str) -> dict[str, object]:
        """Return what the family's own automatic keys of [color] come to."""
        return {}

    def shows_bounded(self, fields: Sequence[str]) -> bool:
        """Tell whether these fields are about the orbits that never end."""
        return False

    def shows_only_counts(self, fields: Sequence[str]) -> bool:
        """Tell whether a picture of these fields is empty where all counts are alike."""
        return not self.shows_bounded(fields)

    def follows_picture(self) -> bool:
        """Tell whether a point's color depends on the view, the pixels or the iteration limit."""
        filled, system = self.scene.color.fill != "none", self.system
        shaped = bool(self.relief or system.is_globe or system.marks().polynomial)
        return shaped or filled or self.shows_bounded(self.fields_for_color())

    def levels(self, outputs: Arrays) -> dict[str, object]:
        """Return what the automatic levels come to, by their dotted keys."""
        with np.errstate(invalid="ignore"):
            values = self.colored_values(outputs)
        return {"color.levels": levels_of(values[np.isfinite(values)])}

    def lacks_levels(self) -> bool:
        return self.scene.color.levels == AUTO

    def can_end_late(self) -> bool:
        """Tell whether a higher limit is worth trying at all."""
        return True

    def surveyed(self, fields: Sequence[str]) -> list[str]:
        """Keep those of the fields that have a say in the automatic limit."""
        return [name for name in fields if self.shows_bounded([name])]

    def fate_kernel(
        self, fields: Sequence[str], frame: Frame, limit: int, arithmetic: DirectArithmetic
    ) -> Kernel | None:
        """Return a kernel for the orbits that never end, if these fields need one."""
        return None

    def shows_settling(self, leveled: bool = False) -> bool:
        """Tell whether basins are shaded by settling times; `leveled` asks for their range too."""
        return False

    def timed_fate_kernel(self, task: Task, kernel: Kernel, limit: int) -> Work[Kernel]:
        """Let a fate kernel give that time too."""
        raise NotImplementedError

    @abstractmethod
    def settings_used(self) -> set[str]:
        """Name the keys of [color] that matter, beyond those that do for every family."""

    @abstractmethod
    def outputs_for(self, fields: Sequence[str]) -> tuple[str, ...]:
        """Name the kernel outputs that public fields are made from."""

    @abstractmethod
    def fields_for_color(self) -> list[str]: ...

    @abstractmethod
    def kernels(
        self,
        outputs: tuple[str, ...],
        frame: Frame,
        arithmetic: DirectArithmetic,
        spare_double: bool,
    ) -> list[Kernel]:
        """Return a kernel for each start. With `spare_double`, float can fall back on double."""

    @abstractmethod
    def obstacle_to_depth(self, fields: Sequence[str]) -> str | None:
        """Say why these fields cannot be had by perturbation, if they cannot."""

    def is_quick_at_depth(self, fields: Sequence[str]) -> bool:
        """Tell whether their perturbation needs no arithmetic but float."""
        return False

    @abstractmethod
    def deep_kernels(
        self, task: Task, outputs: tuple[str, ...], frame: Frame, limit: int, checked: bool
    ) -> Work[list[Kernel]]:
        """Like `kernels`, by perturbation. Called only where there is no obstacle."""

    def deep_fate_kernel(
        self, task: Task, direct: Kernel, frame: Frame, limit: int
    ) -> Work[Kernel]:
        """Like `fate_kernel`, whose result is `direct`."""
        raise NotImplementedError

    @abstractmethod
    def rounding_needed(self, frame: Frame) -> float:
        """Return the largest relative rounding error that still gives the right picture."""

    @abstractmethod
    def publish(self, outputs: Arrays, fields: Sequence[str], frame: Frame) -> Arrays:
        """Make the public fields."""

    @abstractmethod
    def colored_outputs(self) -> tuple[str, ...]:
        """Name the kernel outputs that `colored_values` takes, if a survey has them."""

    def colored_values(self, outputs: Arrays) -> Array:
        """Return the quantity that picks the colors, for the samples that have one."""
        values = smooth(outputs) if "fraction" in outputs else outputs["iterations"]
        return np.asarray(values[outputs["iterations"] >= 0], np.float64)

    @abstractmethod
    def shading(self, lanes: int) -> Shading:
        """Return the color shader, for fields in this many lanes."""

    def color_keys(self, make: KeyMaker, periods: Array | None) -> list[ColorKey]:
        """Return what a legend shows. `periods` is a survey of them, if they give the colors."""
        return []

    @abstractmethod
    def why_empty(self) -> str:
        """Explain a picture in which no orbit came to an end."""


FamilyOf = Callable[[Scene], KernelFamily]


def smooth(outputs: Arrays) -> Array:
    counts = outputs["iterations"]
    return np.where(counts >= 0, (counts - 1) + outputs["fraction"].astype(np.float64), np.nan)


def tone_uniforms(scale: Scale, system: PixelSystem) -> dict[str, Any]:
    """Return what `tone.glsl` takes."""
    whole = int(np.clip(scale.low, -2e9, 2e9))
    return {"low_whole": whole, "low_rest": scale.low - whole, "limit": settled(system.iterations)}


def relative_pixel(
    frame: Frame, first_step: Callable[[Array, Array], Array] | None = None
) -> float:
    """Return a pixel's size as a share of the numbers that hold it, at the start or a step on.

    The second matters where a small start meets a large constant, as at a Julia set's middle.
    """
    points = frame.origin + (_SPOTS * frame.size) @ frame.basis.T
    pixel = float(np.hypot(*frame.basis).min())
    share = pixel / max(float(np.abs(points).max()), 1e-300)
    if first_step is None or share < 1e-13:
        return share
    # Each point, its neighbors across and up, and a place well away from it.
    tried = points + np.vstack([[0, 0], frame.basis.T, [1e-3, 1e-3]])[:, None]
    with np.errstate(all="ignore"):
        reached = first_step(*tried.reshape(-1, 2).T).reshape(-1, *tried.shape[:2])
        across, up, far = np.abs(reached[:, 1:] - reached[:, :1]).max(axis=0)
        shares = np.maximum(across, up) / np.abs(reached[:, 0]).max(axis=0)
    # A step that ignores the pixel has no say: no arithmetic would help it.
    shares = np.sort(shares[np.isfinite(shares) & (far > 0)])
    return min(share, float(shares[len(shares) // 2])) if len(shares) else share
