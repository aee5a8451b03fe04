"""Which module saves which file."""

from collections.abc import Callable
from importlib import import_module
from pathlib import Path

from gpufractal.gpu.session import Session
from gpufractal.rendering.run import Progress
from gpufractal.scene.scene import Scene

Saver = Callable[[Session, Scene, Path, Progress | None], Scene]

# Each has a function `save`, and is imported only when needed.
_MODULES = {".flam3": "flame", ".flame": "flame", ".kfr": "kfr", ".npz": "npz", ".svg": "svg"}


def saver_for(path: Path) -> Saver | None:
    """Return what saves a file of this ending, or None if the file is a picture."""
    module = _MODULES.get(path.suffix.lower())
    return None if module is None else import_module(f"{__package__}.{module}").save
