"""Drawing a figure's lines and labels over the tiles of its picture."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from gpufractal.color.ink import Coat, Ink, Pen
from gpufractal.color.spaces import linear_color, linear_to_oklab
from gpufractal.engines.task import Canvas, Task
from gpufractal.gpu.tiles import PictureTile
from gpufractal.rendering.figures.lettering import cautions_about_text
from gpufractal.rendering.figures.marks import Label, Line, Mark

# Ink and halo. In linear light, thin dark strokes look thinner, and a dark veil looks weaker.
_ON_DARK = Coat((1.0,) * 3, thinned=True), Coat((0.002,) * 3, 0.95, thickened=True)
_ON_LIGHT = Coat((0.006,) * 3, thickened=True), Coat((1.0,) * 3, 0.9)


def is_dark(color: str) -> bool:
    return bool(linear_to_oklab(linear_color(color))[0] < 0.6)


def ink_of(task: Task, marks: Sequence[Mark], background: str, halo: bool = True) -> Ink:
    for caution in cautions_about_text(mark.text for mark in marks if isinstance(mark, Label)):
        task.caution(caution)
    coats = _ON_DARK if is_dark(background) else _ON_LIGHT
    lines = np.array([mark.stroke for mark in marks if isinstance(mark, Line)]).reshape(-1, 6)
    stamps = [stamp for mark in marks if isinstance(mark, Label) for stamp in mark.stamps()]
    pen = Pen(*coats) if halo else Pen(coats[0])
    return Ink(task.device, task.scene.image.size, pen, lines, stamps)


@dataclass(frozen=True)
class InkedCanvas:
    canvas: Canvas
    ink: Ink

    def draft(self, tile: Callable[[], PictureTile]) -> None:
        self.canvas.draft(lambda: self.ink.over(tile()))

    def finish(self, tile: PictureTile) -> None:
        self.canvas.finish(self.ink.over(tile))
