"""`gpufractal.frames`."""

from __future__ import annotations

from collections.abc import Iterator

from gpufractal.animation.film import plan
from gpufractal.formats.sources import Source, load
from gpufractal.rendering.calls import shared_renderer
from gpufractal.rendering.renderer import Renderer, session_of
from gpufractal.rendering.results import Picture


def frames(source: Source, *, renderer: Renderer | None = None) -> Iterator[Picture]:
    """Yield the pictures of a scene that has keyframes, one at a time."""
    scene = load(source)
    renderer = renderer or shared_renderer()
    session = session_of(renderer)
    film = plan(scene, session)
    return film.pictures(session, range(film.count), renderer.render)
