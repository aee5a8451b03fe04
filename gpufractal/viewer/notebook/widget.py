"""A `LiveScene` as a Jupyter widget, with a still picture that outlasts the kernel."""

from __future__ import annotations

import base64
import html
import os
import threading
from importlib.resources import files
from typing import Any

import anywidget
import traitlets
from IPython.core.getipython import get_ipython
from IPython.display import display

from gpufractal.errors import FractalError
from gpufractal.formats.sources import load
from gpufractal.rendering.results import Picture
from gpufractal.scene.scene import Scene
from gpufractal.viewer.notebook.live import LiveScene


class _SceneTrait(traitlets.TraitType[Scene, Any]):
    """The live scene itself, not a copy that could fall behind. It takes any source."""

    def get(self, widget: Any, cls: Any = None) -> Scene:
        scene: Scene = widget._live.scene
        return scene

    def set(self, widget: Any, value: Any) -> None:
        widget._live.show(load(value))
        widget._announce()


class FractalWidget(anywidget.AnyWidget):
    """Made by `gpufractal.widget`."""

    _esm = files(__package__).joinpath("page.js").read_text("utf-8")
    _css = files(__package__).joinpath("page.css").read_text("utf-8")
    _still_class = traitlets.Unicode().tag(sync=True)  # a live view hides its own still
    scene = _SceneTrait()

    def __init__(self, scene: Scene, width: int | None, device: int | None) -> None:
        self._announced, self._announcing = scene, threading.Lock()
        self._displayed = False
        self._live = LiveScene(scene, width, device, self.send, self._announce, self._keep_still)
        super().__init__(_still_class=f"gpufractal-still-{os.urandom(8).hex()}")
        self.on_msg(self._take)

    def picture(self, timeout: float | None = None) -> Picture:
        """Wait for the finished picture, as the page shows it, for at most `timeout` seconds."""
        if (picture := self._live.picture(timeout)) is None:
            if self._live.error:
                raise FractalError(self._live.error)
            cause = "is closed" if self.comm is None else f"needs more than {timeout} s"
            raise FractalError(f"the widget {cause}; gf.render(widget.scene) draws its scene")
        return picture

    def close(self) -> None:
        """End the drawing and remove the views. The still picture takes their place."""
        if self.comm is not None:
            self._live.close()
            if still := self._live.still():
                self._keep_still(still)
        super().close()

    def _take(self, widget: object, message: object, buffers: object) -> None:
        self._live.take(message)
        self._announce()

    def _announce(self) -> None:
        """Tell the observers of a new scene. Hold no lock meanwhile: they may set another."""
        with self._announcing:
            old, new = self._announced, self._live.scene
            self._announced = new
        if new is not old and new != old:
            change = traitlets.Bunch(name="scene", old=old, new=new, owner=self, type="change")
            self.notify_change(change)

    def _ipython_display_(self) -> None:
        if self.comm is not None:
            if _is_unattended():
                self._live.picture(None)
            data, metadata = self._repr_mimebundle_() or ({}, {})
            display(data | {"text/plain": ""}, metadata=metadata, raw=True)
        self._displayed = True
        display(self._bundle(self._live.still()), raw=True, display_id=self._still_class)

    def _keep_still(self, jpeg: bytes) -> None:
        if self._displayed:
            display(self._bundle(jpeg), raw=True, display_id=self._still_class, update=True)

    def _bundle(self, jpeg: bytes | None) -> dict[str, str]:
        """A page takes the HTML, whose class lets it be hidden; a PDF takes the JPEG."""
        name, words = self._still_class, self._live.error or "Drawing..."
        if jpeg is None:
            return {"text/html": f'<p class="{name}">{html.escape(words)}</p>', "text/plain": words}
        text, width = base64.b64encode(jpeg).decode(), self._live.css_size[0]
        source = f"data:image/jpeg;base64,{text}"
        image = f'<img class="{name}" width="{width}" alt="A fractal" src="{source}">'
        return {"text/html": image, "image/jpeg": text, "text/plain": "A fractal"}


def _is_unattended() -> bool:
    """Tell whether a program such as nbconvert runs the cell, and so would not stay for a still."""
    kernel: Any = getattr(get_ipython(), "kernel", None)
    request = kernel.get_parent() if hasattr(kernel, "get_parent") else {}
    return request.get("content", {}).get("allow_stdin") is False
