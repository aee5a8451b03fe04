"""Draw the gallery from its own captions: `python docs/make_images.py [FILE ...]`.

The README's overview is then put together from those pictures.
"""

import re
import shlex
import subprocess
import sys
from pathlib import Path

from PIL import Image, ImageSequence

DOCS = Path(__file__).parent
IMAGES = DOCS / "images"
OVERVIEW = [
    ["julia-damask", "phoenix-ink", "julia-pearls", "mandelbrot-scarab"],
    ["glazed-knot", "flame-koi", "maelstrom", "julia-porcelain"],
    ["deep-spirals", "buddhabrot-nebula", "pendulum-wada", "ternary-tree"],
]
WIDTH, HEIGHT = 400, 300


def commands() -> dict[str, list[str]]:
    """Return the arguments of the gallery's commands, by the file that each writes."""
    found = re.findall(r"\(images/(.*?)\).*?`(.*?)`", (DOCS / "gallery.md").read_text("utf-8"))
    verbs = {".jpg": ["render", "--size", "800x600"], ".webp": ["animate"]}
    return {
        file: [*verbs[Path(file).suffix], *shlex.split(caption), "-o", file]
        for file, caption in found
    }


def compress(path: Path) -> None:
    """A lossless animation alone would be larger than all the other pictures."""
    with Image.open(path) as film:
        first, *rest = (frame.convert("RGB") for frame in ImageSequence.Iterator(film))
    delay = first.info["duration"]
    first.save(path, save_all=True, append_images=rest, duration=delay, quality=88, kmax=1)


def overview() -> Image.Image:
    sheet = Image.new("RGB", (WIDTH * len(OVERVIEW[0]), HEIGHT * len(OVERVIEW)))
    for row, names in enumerate(OVERVIEW):
        for column, name in enumerate(names):
            with Image.open(IMAGES / f"{name}.jpg") as picture:
                cell = picture.resize((WIDTH, HEIGHT), Image.Resampling.LANCZOS)
            sheet.paste(cell, (column * WIDTH, row * HEIGHT))
    return sheet


if __name__ == "__main__":
    known = commands()
    for file in sys.argv[1:] or known:
        print(file, flush=True)
        subprocess.run([sys.executable, "-m", "gpufractal", *known[file]], cwd=IMAGES, check=True)
        if known[file][0] == "animate":
            compress(IMAGES / file)
    overview().save(IMAGES / "gallery.jpg", quality=85, subsampling=0)
