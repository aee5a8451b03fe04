"""The presets' small pictures. Each is drawn once, and again when its file or the release changes."""

import hashlib
import io
import warnings
from pathlib import Path

from PIL import Image

import gpufractal as gf
from gpufractal.formats.atomic import atomic_write

WIDTH, HEIGHT = 240, 180


def cached(preset: Path, cache: Path) -> Path:
    digest = hashlib.sha256(f"{gf.__version__} {WIDTH} {HEIGHT}".encode() + preset.read_bytes())
    return cache / f"{preset.stem}-{digest.hexdigest()[:12]}.webp"


def draw(preset: Path, path: Path) -> None:
    scene = gf.load(preset, {"figure": None})
    width, height = scene.image.size
    shrink = max(width / WIDTH, height / HEIGHT)
    size = (round(width / shrink), round(height / shrink))
    with warnings.catch_warnings(action="ignore", category=gf.FractalWarning):  # of the small size
        picture = gf.render(scene.replace({"image.size": size, "image.bits": 8}))
    Image.fromarray(picture.pixels).save(encoded := io.BytesIO(), "WEBP", quality=88)
    path.parent.mkdir(parents=True, exist_ok=True)
    with atomic_write(path) as stream:
        stream.write(encoded.getvalue())
