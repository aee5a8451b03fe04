"""The labels in a sheet's gutters."""

from __future__ import annotations

from gpufractal.rendering.figures.lettering import MINUS, fitted, text_width
from gpufractal.rendering.figures.marks import Label
from gpufractal.scene.figure import CELLS, NAME, Sheet, SheetAxis, value_text
from gpufractal.scene.grid import Grid

_SMALLEST = 0.7  # of the usual size, before text is shortened instead
_LONGEST_PALETTE = 50  # characters


def headings(sheet: Sheet, grid: Grid) -> list[Label]:
    width, height = grid.cell
    texts, size = _texts(sheet.sweeps[0], width, grid.text_size)
    corners = map(grid.corner, range(len(texts)))
    labels = [
        Label(text, (left + width / 2, top - 0.52 * grid.heading), size)
        for text, (left, top) in zip(texts, corners, strict=True)
    ]
    for sweep in sheet.sweeps[1:]:
        texts, size = _texts(sweep, height, grid.text_size)
        for row, text in enumerate(texts):
            left, top = grid.corner(row * grid.columns)
            labels.append(Label(text, (left - 0.52 * grid.heading, top + height / 2), size, True))
    return labels


def _texts(sweep: SheetAxis, room: int, size: float) -> tuple[list[str], float]:
    """Return a label for each value, and the one size at which they all fit."""
    if sweep.key == CELLS:
        return [fitted(cell[NAME], room / size) for cell in sweep.values], size
    parts = sweep.key.split(".")
    name = ".".join(parts[2:] if parts[1] == "params" and parts[2:] else parts[1:])
    name = sweep.key if parts[0] == "layer" else name
    values = [value_text(value) for value in sweep.values]
    if parts[-1] == "palette":  # the beginning of a long list of stops tells nothing
        values = [
            str(n) if len(text) > _LONGEST_PALETTE else text for n, text in enumerate(values, 1)
        ]
    if parts[1] in ("params", "formula") or parts[0] == "view":  # elsewhere, "-" may be a hyphen
        values = [value.replace("-", MINUS) for value in values]
    most = room / (size * _SMALLEST)
    named = [f"{name} = {value}" for value in values]
    # The values are what tells the cells apart, so the name is the first thing to go.
    whole = all(text_width(fitted(text, 2 * most)) <= most for text in named)
    texts = [fitted(text, most) for text in (named if whole else values)]
    return texts, min(size, room / max(1e-9, *map(text_width, texts)))
