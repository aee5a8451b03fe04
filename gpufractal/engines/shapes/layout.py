"""A scene's drawing, placed in its picture at the precision that the zoom needs."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import nullcontext
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache
from typing import Any

import numpy as np

from gpufractal.engines.shapes.expansion import Expansion
from gpufractal.engines.shapes.geometry import Geometry
from gpufractal.engines.task import Task
from gpufractal.errors import InputError
from gpufractal.scene.scene import Scene
from gpufractal.scene.view import Frame
from gpufractal.schema.section import AUTO, settled
from gpufractal.systems.arithmetic import Arithmetic, PreciseArithmetic
from gpufractal.systems.drawing import Copy, Drawn, Node

MOST_ITEMS = 50_000_000  # in view and larger than a pixel, for a picture of up to 2 megapixels
DEEPEST = Decimal("1e-200")
_FLOAT_BITS = 36
_DEEPEST_IN_FLOAT = 24  # levels, each of which may magnify the rounding of the one below


def drawn(scene: Scene) -> Drawn:
    assert isinstance(scene.system, Drawn)
    return scene.system


def _precision(bits: int) -> Any:
    if not bits:
        return nullcontext()
    import gmpy2

    return gmpy2.context(precision=bits)


@lru_cache(maxsize=8)
def drawing_of(system: Drawn, by: str, seed: int, bits: int = 0) -> Node:
    depth = _depth_of(system)
    bits = bits or (128 + 4 * depth) * (depth > _DEEPEST_IN_FLOAT)
    with _precision(bits):
        return system.drawing(PreciseArithmetic() if bits else Arithmetic(), by, seed)


def _depth_of(system: Drawn) -> int:
    depth = getattr(system, "depth", 0)
    return depth if isinstance(depth, int) else 0


@dataclass(frozen=True, eq=False)
class Layout:
    root: Copy  # to pixels from the top left corner
    bits: int
    size: tuple[int, int]

    @classmethod
    def of(cls, scene: Scene, by: str) -> Layout:
        system, seed, frame = drawn(scene), scene.image.seed, scene.view.frame(scene.image.size)
        if frame.pixel < DEEPEST:
            raise scene.view.fault(
                "span", f"lines and polygons zoom to pixels of {DEEPEST:e} at most"
            )
        node = drawing_of(system, by, seed)
        extent = max(node.radius + abs(node.center), float(np.abs(frame.origin).max()), 1e-100)
        needed = math.log2(extent / float(np.hypot(*frame.basis).min()))
        bits = 0
        if needed > _FLOAT_BITS or _depth_of(system) > _DEEPEST_IN_FLOAT:
            bits = 64 * (math.ceil((needed + 4 * _depth_of(system)) / 64) + 2)
            node = drawing_of(system, by, seed, bits)
        with _precision(bits):
            return cls(
                _to_pixels(node, frame, PreciseArithmetic() if bits else Arithmetic()),
                bits,
                frame.size,
            )

    def automatic_width(self) -> float:
        """Return a width for lines, in thousandths of the picture's, that keeps them apart."""
        node = self.root.node
        step = node.step * self.root.stretch * 1000 / self.size[0]
        if node.filled:  # outlines, which fade as the pieces shrink
            return float(f"{np.clip(0.05 * (step - 3), 0, 2):.2g}")
        if not node.step:  # dots
            return float(f"{np.clip(60 / math.sqrt(min(node.count, 10**9)), 1, 12):.2g}")
        return float(f"{np.clip(0.3 * step, 0.9, 4.5):.2g}")

    def expansion(self, width: float, reveal: float = 1.0) -> Expansion:
        node = self.root.node
        detail = 0.75 if node.filled else max(1.5, width * node.thinnest / 2)
        return Expansion(self.root, detail, width, reveal)

    def cost(self, expansion: Expansion, most: int) -> int:
        with _precision(self.bits):
            return expansion.cost(0j, complex(*self.size), most)

    def batches(
        self, expansion: Expansion, low: complex, high: complex, size: int
    ) -> Iterator[Geometry]:
        batches = expansion.batches(low, high, size)
        while True:
            with _precision(self.bits):  # not held across a yield, when other work may run
                batch = next(batches, None)
            if batch is None:
                return
            yield batch


def _to_pixels(node: Node, frame: Frame, numbers: Arithmetic) -> Copy:
    (a, b), (c, d) = (np.linalg.inv(frame.shape) * [[1], [-1]]).tolist()
    pixel = numbers.exact(frame.pixel)
    p, q = numbers.point(a + d, c - b) / (2 * pixel), numbers.point(a - d, c + b) / (2 * pixel)
    center = numbers.point(*map(numbers.exact, frame.center))
    return Copy(node, complex(*frame.size) / 2 - Copy(node, 0, p, q).place(center), p, q)


def line_width(scene: Scene) -> float:
    """In pixels. A `dot` of 0 leaves out polygons' outlines, and makes other lines a pixel wide."""
    if dot := settled(scene.color.dot):
        return dot * scene.image.size[0] / 1000
    return 0.0 if drawing_of(drawn(scene), "plain", scene.image.seed).filled else 1.0


def laid_out(task: Task, by: str, most: int = MOST_ITEMS) -> tuple[Layout, Expansion, int]:
    """Return the layout, its expansion and its cost; refuse one that costs too much."""
    layout = Layout.of(task.scene, by)
    task.arithmetic = f"{layout.bits}-bit" if layout.bits else "double"
    task.settle({"color.dot": layout.automatic_width()})
    scene, most = task.scene, most * max(1, math.prod(layout.size) // 2**21)
    expansion = layout.expansion(line_width(scene), scene.image.reveal)
    if (cost := layout.cost(expansion, most)) <= most:
        return layout, expansion, cost
    cause = f"more than {most:,} segments and polygons are in view and too large to leave out"
    if getattr(scene.system, "threshold", 0):
        raise scene.system.fault("threshold", f"{cause}; raise it, or zoom in")
    fitting = _deepest_fitting(task, by, most)
    raise scene.system.fault(
        "depth", f"{cause}; " + (f"depth {fitting} would fit" if fitting else "zoom in")
    )


def _deepest_fitting(task: Task, by: str, most: int) -> int:
    fits, fails = 0, _depth_of(drawn(task.scene))
    while fails - fits > 1:
        depth = (fits + fails) // 2
        scene = task.scene.replace({"system.depth": depth})
        try:
            if AUTO in (task.recorded.view.center, task.recorded.view.span):
                outline = drawn(scene).framed(drawing_of(drawn(scene), by, scene.image.seed))
                scene = scene.replace(scene.view.framing(outline))
            layout = Layout.of(scene, by)
            small = layout.cost(layout.expansion(line_width(scene)), most) <= most
        except InputError:  # it draws nothing yet
            small = True
        fits, fails = (depth, fails) if small else (fits, depth)
    return fits
