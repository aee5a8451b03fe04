"""How alike two pictures are, in figures and on contact sheets."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
from PIL import Image, ImageDraw

LEVELS = 20
_COLUMNS, _ROWS, _CAPTION, _GAP = 3, 6, 14, 8


class SideBySide(NamedTuple):
    caption: str
    theirs: np.ndarray
    ours: np.ndarray
    steady: np.ndarray


def near(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    return np.abs(one.astype(int) - other).max(axis=2) <= LEVELS


def like_neighbors(pixels: np.ndarray) -> np.ndarray:
    padded = np.pad(pixels, ((1, 1), (1, 1), (0, 0)), mode="edge")
    around = padded[:-2, 1:-1], padded[2:, 1:-1], padded[1:-1, :-2], padded[1:-1, 2:]
    return np.all([near(pixels, neighbor) for neighbor in around], axis=0)


def share_alike(theirs: np.ndarray, ours: np.ndarray, steady: np.ndarray) -> float:
    return float(near(theirs, ours)[steady].mean()) if steady.any() else 0.0


def write_sheets(pairs: list[SideBySide], path: Path) -> list[Path]:
    """Steady pixels that differ are red, and pixels that are not steady are gray."""
    written = []
    for page, first in enumerate(range(0, len(pairs), _COLUMNS * _ROWS), 1):
        shown = pairs[first : first + _COLUMNS * _ROWS]
        height, width = np.add(shown[0].steady.shape, (_CAPTION, 0)) * (1, 3) + _GAP
        sheet = Image.new("RGB", (width * _COLUMNS, height * -(-len(shown) // _COLUMNS)), "white")
        for index, (caption, theirs, ours, steady) in enumerate(shown):
            x, y = index % _COLUMNS * width, index // _COLUMNS * height
            difference = np.zeros_like(theirs)
            difference[~near(theirs, ours)] = 255, 40, 40
            difference[~steady] = 110
            sheet.paste(Image.fromarray(np.hstack([theirs, ours, difference])), (x, y + _CAPTION))
            ImageDraw.Draw(sheet).text((x + 2, y + 1), caption[:110], "black")
        written.append(path if page == 1 else path.with_stem(f"{path.stem}-{page}"))
        sheet.save(written[-1])
    return written
