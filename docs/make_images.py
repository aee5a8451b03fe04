"""Draw the README's gallery and animation: python docs/make_images.py"""

import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image, ImageSequence

import gpufractal as gf

IMAGES = Path(__file__).parent / "images"
GALLERY = [
    ["mandelbrot", "julia-spirals", "newton-cubic", "mandelbrot-relief"],
    ["fern", "de-jong", "lorenz", "martin"],
    ["dragon", "tree", "penrose-rhombs", "twindragon-tiling"],
]
WIDTH, HEIGHT = 480, 360


def gallery() -> None:
    sheet = Image.new("RGB", (WIDTH * len(GALLERY[0]), HEIGHT * len(GALLERY)))
    for row, names in enumerate(GALLERY):
        for column, name in enumerate(names):
            picture = gf.render(gf.load(name, {"image.size": (2 * WIDTH, 2 * HEIGHT)}))
            cell = Image.fromarray(picture.pixels).convert("RGB").reduce(2)
            sheet.paste(cell, (column * WIDTH, row * HEIGHT))
    sheet.save(IMAGES / "gallery.jpg", quality=90, subsampling=0)


def animation() -> None:
    with TemporaryDirectory() as folder:
        lossless = Path(folder, "julia.webp")
        command = [
            "animate",
            "julia",
            "--circle",
            "--loop",
            "--size",
            "512x288",
            "--frames",
            "120",
            "-o",
        ]
        subprocess.run([sys.executable, "-m", "gpufractal", *command, lossless], check=True)
        with Image.open(lossless) as film:
            first, *rest = (frame.convert("RGB") for frame in ImageSequence.Iterator(film))
    first.save(
        IMAGES / "julia.webp", save_all=True, append_images=rest, duration=50, quality=88, kmax=1
    )


if __name__ == "__main__":
    gallery()
    animation()
