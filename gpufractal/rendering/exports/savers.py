"""Which module saves which file."""

from collections.abc import Callable
from importlib import import_module
from pathlib import Path

from gpufractal.errors import warn
from gpufractal.gpu.session import Session
from gpufractal.rendering.run import Progress
from gpufractal.scene.layers import painted
from gpufractal.scene.scene import Scene
from gpufractal.schema.colors import has_alpha

Saver = Callable[[Session, Scene, Path, Progress | None], Scene]

# Each has a function `save`, and is imported only when needed.
_MODULES = {".flam3": "flame", ".flame": "flame", ".kfr": "kfr", ".npz": "npz", ".svg": "svg"}


def saver_for(path: Path) -> Saver | None:
    """Return what saves a file of this ending, or None if the file is a picture."""
    module = _MODULES.get(path.suffix.lower())
    return None if module is None else import_module(f"{__package__}.{module}").save


def warn_of_lost_layers(scene: Scene, path: Path) -> None:
    """Raw fields are the base's by definition, but the other files stand for the picture."""
    ending = path.suffix.lower()
    if ending != ".npz" and painted(scene.layers):
        warn(f"{ending} files hold no layers, so only the base is saved; a PNG has them all")
    if ending == ".kfr" and has_alpha(scene.color.palette):
        warn(f"the palette is saved without its alpha in {ending} files; a PNG keeps it")
