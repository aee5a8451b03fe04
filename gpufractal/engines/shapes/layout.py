"""A scene's drawing, placed in its picture at the precision that the zoom needs."""

from __future__ import annotations

import math
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache

from gpufractal.engines.shapes.expansion import Expansion
from gpufractal.engines.task import Task
from gpufractal.errors import InputError
from gpufractal.scene.scene import Scene
from gpufractal.scene.view import Frame
from gpufractal.schema.section import AUTO, settled
from gpufractal.systems.arithmetic import Arithmetic, in_bits
from gpufractal.systems.shapes.drawing import Copy, Drawn, Node

MOST_ITEMS = 50_000_000  # in view and larger than a pixel, for a picture of up to 2 megapixels
_FAR = 4  # times that, from which an estimate is enough to refuse
DEEPEST = Decimal("1e-200")
_FLOAT_BITS = 36
_DEEPEST_IN_FLOAT = 24  # levels, each of which may magnify the rounding of the one below


def drawn(scene: Scene) -> Drawn:
    assert isinstance(scene.system, Drawn)
    return scene.system


def drawing_of(system: Drawn, by: str, seed: int, bits: int = 0) -> Node:
    return _drawing(system, by, seed, bits or _bits(system, 0))


@lru_cache(maxsize=8)
def _drawing(system: Drawn, by: str, seed: int, bits: int) -> Node:
    with in_bits(bits) as numbers:
        return system.drawing(numbers, by, seed)


def _bits(system: Drawn, needed: float) -> int:
    """Return the precision for pixels of 2^-`needed` of the drawing; 0 stands for floats."""
    depth = _depth_of(system)
    if needed <= _FLOAT_BITS and depth <= _DEEPEST_IN_FLOAT:
        return 0
    return 64 * (math.ceil((max(needed, _FLOAT_BITS) + 4 * depth) / 64) + 2)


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
        extent = max(node.radius + abs(node.center), *(abs(float(x)) for x in frame.center), 1e-100)
        needed = math.log2(extent / min(map(math.hypot, *frame.basis.tolist())))
        if bits := _bits(system, needed):
            node = drawing_of(system, by, seed, bits)
        with in_bits(bits) as numbers:
            return cls(_to_pixels(node, frame, numbers), bits, frame.size)

    def automatic_width(self) -> float:
        """Return a width for lines, in thousandths of the picture's, that keeps them apart."""
        node = self.root.node
        step = node.step * self.root.stretch * 1000 / self.size[0]
        if node.filled:  # outlines, which fade as the pieces shrink
            return float(f"{min(max(0.05 * (step - 3), 0), 2):.2g}")
        if not node.step:  # dots
            return float(f"{min(max(60 / math.sqrt(min(node.count, 10**9)), 1), 12):.2g}")
        return float(f"{min(max(0.3 * step, 0.9), 4.5):.2g}")

    def line_width(self, scene: Scene) -> float:
        """In pixels. A `dot` of 0 leaves out polygons' outlines, and makes other lines 1 wide."""
        if dot := settled(scene.color.dot):
            return dot * self.size[0] / 1000
        return 0.0 if self.root.node.filled else 1.0

    def expansion(self, width: float, reveal: float = 1.0, most: float = math.inf) -> Expansion:
        node, picture = self.root.node, (0j, complex(*self.size))
        detail = 0.75 if node.filled else max(1.5, width * node.thinnest / 2)
        return Expansion(self.root, picture, detail, width, reveal, most, self.bits)


def _to_pixels(node: Node, frame: Frame, numbers: Arithmetic) -> Copy:
    (e, f), (g, h) = frame.shape.tolist()
    a, b, c, d = (entry / (e * h - f * g) for entry in (h, -f, g, -e))  # the inverse, with y down
    pixel = numbers.exact(frame.pixel)
    p, q = numbers.point(a + d, c - b) / (2 * pixel), numbers.point(a - d, c + b) / (2 * pixel)
    center = numbers.point(*map(numbers.exact, frame.center))
    return Copy(node, complex(*frame.size) / 2 - Copy(node, 0, p, q).place(center), p, q)


def laid_out(task: Task, by: str, most: int = MOST_ITEMS) -> tuple[Layout, Expansion]:
    """Return the layout and its expansion; refuse one that costs too much."""
    if AUTO not in (task.recorded.view.center, task.recorded.view.span):
        refuse_early(task, by)
    layout = Layout.of(task.scene, by)
    task.arithmetic = f"{layout.bits}-bit" if layout.bits else "double"
    task.record({"color.dot": layout.automatic_width()})
    scene, most = task.scene, _allowed(task.scene, most)
    expansion = layout.expansion(layout.line_width(scene), scene.image.reveal, most)
    if expansion.cost > most:
        raise _refusal(task, by, most)
    return layout, expansion


def refuse_early(task: Task, by: str) -> None:
    """Spare the building of a drawing that is far too costly, if its view is all given or none."""
    scene, most = task.scene, _allowed(task.scene, MOST_ITEMS)
    whole = scene.view.span == AUTO
    if whole != (scene.view.center == AUTO) or scene.image.reveal < 1:
        return
    for cheaper in drawn(scene).cheaper(whole):
        simple = scene.replace({"system": cheaper.to_dict()})
        layout = Layout.of(_whole(simple, by) if whole else simple, by)
        if layout.expansion(0, most=_FAR * most).cost > _FAR * most:
            raise _refusal(task, by, most)


def _allowed(scene: Scene, most: int) -> int:
    return most * max(1, math.prod(scene.image.size) // 2**21)


def _whole(scene: Scene, by: str) -> Scene:
    outline = drawn(scene).framed(drawing_of(drawn(scene), by, scene.image.seed))
    return scene.replace(scene.view.framing(outline))


def _refusal(task: Task, by: str, most: int) -> InputError:
    system = drawn(task.scene)
    cause = f"more than {most:,} segments and polygons are in view and too large to leave out"
    if getattr(system, "threshold", 0):
        return system.fault("threshold", f"{cause}; raise it, or zoom in")
    fitting = system.depth_within(most) or _deepest_fitting(task, by, most)
    remedy = f"depth {fitting} would fit" if fitting else "zoom in"
    return system.fault("depth", f"{cause}; {remedy}")


def _deepest_fitting(task: Task, by: str, most: int) -> int:
    fits, fails = 0, _depth_of(drawn(task.scene))
    while fails - fits > 1:
        depth = min((fits + fails) // 2, 2 * fits + 8)  # deep drawings are the slow ones to build
        scene = task.scene.replace({"system.depth": depth})
        try:
            if AUTO in (task.recorded.view.center, task.recorded.view.span):
                scene = _whole(scene, by)
            layout = Layout.of(scene, by)
            small = layout.expansion(layout.line_width(scene), most=most).cost <= most
        except InputError:  # it draws nothing yet
            small = True
        fits, fails = (depth, fails) if small else (fits, depth)
    return fits
