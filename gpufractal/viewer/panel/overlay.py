"""Drawing the lenses over the picture."""

from __future__ import annotations

import numpy as np
from slimgui import imgui

from gpufractal.scene.view import View
from gpufractal.systems.base import UNKNOWN, Points
from gpufractal.viewer.exploring import navigation
from gpufractal.viewer.exploring.explorer import Explorer
from gpufractal.viewer.exploring.navigation import Place
from gpufractal.viewer.lenses import frames, julia
from gpufractal.viewer.lenses.game import Game
from gpufractal.viewer.lenses.gripping import FrameLens
from gpufractal.viewer.lenses.state import JULIA, ORBIT, Lenses
from gpufractal.viewer.panel import theme
from gpufractal.viewer.panel.backend import Backend
from gpufractal.viewer.screen import Screen

_HUES = ("#ffc857", "#5cc8ff", "#ff7eb6", "#8be28b", "#c3a1ff", "#ff9966", "#5fe3d0", "#e8e8a0")
_TINTS = np.array([theme.packed(hue) for hue in _HUES], np.uint32)
_FAR = 1e6  # pixels; beyond this, single floats would bend a line
_TRAIL = 6
_CROWD = 6  # frames; of more, only the chosen and the pointed at stand out
_DASHES = np.linspace(0, 1, 16)[:, None]
_FASTEST_SHOWN = 60  # jumps in a second that the eye can still follow


def hue_of(owner: str) -> str:
    """Return the color by which a map or a transform is known."""
    return _HUES[int(owner) % len(_HUES)] if owner.isdecimal() else "#ffffff"


def _near(places: Points) -> Points:
    return np.asarray(places / np.maximum(np.abs(places).max(-1, keepdims=True) / _FAR, 1))


class LensOverlay:
    def __init__(
        self, explorer: Explorer, lenses: Lenses, screen: Screen, backend: Backend
    ) -> None:
        self._explorer, self._lenses = explorer, lenses
        self._screen, self._backend = screen, backend

    @property
    def _scale(self) -> float:
        return self._lenses.scale

    def draw(self, pointer: Place | None) -> None:
        lenses, view, size = self._lenses, self._explorer.view, self._explorer.size
        if not lenses.on:
            return
        self._shapes = imgui.get_background_draw_list()
        self._shapes.push_clip_rect((0, 0), size)
        if view is not None and lenses.game is not None:
            self._game(view, lenses.game)
        self._frames(lenses.maps, pointer)
        if view is not None:
            self._pointed(view)
        self._shapes.pop_clip_rect()

    def _pointed(self, view: View) -> None:
        lenses, size = self._lenses, self._explorer.size
        if lenses.orbit is not None and len(lenses.orbit):
            self._orbit(self._places(view, lenses.orbit))
        elif lenses.showing(ORBIT) and not navigation.resolves_floats(view.frame(size)):
            corner = (16 * self._scale, 14 * self._scale)
            self._label(corner, "Orbits are drawn in float64, which ends above this depth")
        if lenses.point is not None and lenses.showing(JULIA):
            self._inset(view, lenses.point)

    def _places(self, view: View, points: Points) -> Points:
        size = self._explorer.size
        flat = view.camera().project(points) if points.shape[-1] == 3 else points
        return _near(
            np.nan_to_num(navigation.places_of(view.frame(size), flat), posinf=0, neginf=0)
        )

    def _path(self, places: Points, color: int, width: float, closed: bool = False) -> None:
        # Single lines: imgui's joins shoot out at sharp turns.
        ends = [(x, y) for x, y in places.tolist()]
        pairs = list(zip(ends, ends[1:] + ends[:1] * closed, strict=False))
        for ink, extra in ((min(theme.SHADOW, color & theme.BLACK), 1.5), (color, 0)):
            for start, end in pairs:
                self._shapes.add_line(start, end, ink, (width + extra) * self._scale)

    def _dot(self, place: Points, color: int, radius: float, sides: int = 12) -> None:
        for ink, extra in ((theme.SHADOW, 1.2), (color, 0)):
            reach = (radius + extra) * self._scale
            self._shapes.add_circle_filled((place[0], place[1]), reach, ink, sides)

    def _label(self, place: Place, text: str, color: int = theme.TEXT) -> None:
        (x, y), (width, height), pad = place, imgui.calc_text_size(text), 4 * self._scale
        corners = (x - pad, y - pad / 2), (x + width + pad, y + height + pad / 2)
        self._shapes.add_rect_filled(*corners, theme.GROUND, pad)
        self._shapes.add_text((round(x), round(y)), color, text)

    def _orbit(self, places: Points) -> None:
        moved = np.linalg.norm(np.diff(places, axis=0, prepend=np.inf), axis=1) > 0.3
        places = places[moved]
        self._path(places, theme.packed("#ffffff", 0.55), 1)
        for place in places[:0:-1]:
            self._dot(place, int(_TINTS[0]), 2.2, 8)
        self._dot(places[0], int(_TINTS[2]), 4)

    def _frames(self, lens: FrameLens, pointer: Place | None) -> None:
        grip = lens.grip
        held = (grip.index, grip.part) if grip else pointer and lens.part_at(pointer)
        if lens.box is not None:
            self._path(_near(lens.box), theme.packed("#ffffff", 0.25), 1, closed=True)
        for each in reversed(lens.placed):
            is_chosen, is_held = each.owner == lens.chosen, bool(held and held[0] == each.number)
            is_faint = len(lens.placed) > _CROWD and not (is_chosen or is_held)
            tint = theme.packed(hue_of(each.owner), 0.4 if is_faint else 1)
            width = 3 if held == (each.number, "body") else 2 if is_chosen else 1
            corners = _near(each.marks[:4])
            if each.role:
                for start, end in zip(corners, np.roll(corners, -1, axis=0), strict=True):
                    for dash in (start + _DASHES * (end - start)).reshape(-1, 2, 2):
                        self._path(dash, tint, width)
            else:
                self._path(corners, tint, width, closed=True)
            if not (is_faint or is_chosen):
                self._handles(each, held, 4)
        for each in lens.placed:
            tint, is_chosen = theme.packed(hue_of(each.owner)), each.owner == lens.chosen
            ground, ink = (tint, theme.BLACK) if is_chosen else (theme.GROUND, tint)
            self._shapes.add_rect_filled(each.tag[:2], each.tag[2:], ground, 4 * self._scale)
            theme.centered(self._shapes, each.title, each.tag, ink)
        for each in reversed(lens.placed):
            if each.owner == lens.chosen:
                self._handles(each, held, 6)
        if lens.remark:
            self._label((16 * self._scale, 14 * self._scale), lens.remark)

    def _handles(self, frame: frames.PlacedFrame, held: object, radius: float) -> None:
        for part, place in zip(frames.HANDLES, frame.marks[4:], strict=True):
            is_held = held == (frame.number, part)
            color = theme.WHITE if is_held else theme.packed(hue_of(frame.owner))
            self._dot(place, color, 7.5 if is_held else radius, 16 if part == "corner" else 4)

    def _game(self, view: View, game: Game) -> None:
        size, places = self._explorer.size, self._places(view, game.points)
        tints = _TINTS[game.choices % len(_TINTS)]
        self._backend.veil(theme.packed("#08090c", 0.85), size)
        width = (4 if game.count < 300 else 3 if game.count < 3000 else 2) * self._scale
        self._backend.dots(places, tints, width, size)
        for index, vertex in enumerate(self._places(view, game.vertices[:64])):
            self._dot(vertex, int(_TINTS[index % len(_TINTS)]), 7)
        text = f"{game.count - 1:,} jumps"
        if game.target is not None and self._lenses.speed <= _FASTEST_SHOWN:
            landing, choice = game.target
            tint, start = int(_TINTS[choice % len(_TINTS)]), places[-1]
            share = min(game.phase / 0.7, 1.0)  # it rests a moment where it lands
            end = self._places(view, landing[None])[0]
            place = start + (end - start) * share**2 * (3 - 2 * share)
            self._path(places[-_TRAIL:], theme.packed("#ffffff", 0.25), 1)
            self._path(np.array([start, place]), tint, 2)
            self._shapes.add_circle((end[0], end[1]), 8 * self._scale, tint)
            self._dot(place, theme.WHITE, 4.5)
            if choice != UNKNOWN:
                text += f"; now {'vertex' if len(game.vertices) else 'map'} {choice}"
        self._label((size[0] - 190 * self._scale, 14 * self._scale), text)

    def _inset(self, view: View, point: julia.Point) -> None:
        explorer, margin, extent = self._explorer, round(14 * self._scale), self._lenses.inset_size
        right, bottom = (side - margin for side in explorer.size)
        left, top = right - extent[0], bottom - extent[1]
        layers = explorer.stacks["inset"].layers
        for layer in layers[-2:]:
            scaling = np.diag(np.divide(extent, layer.frame.size))
            self._screen.draw(layer, np.column_stack([scaling, [left, top]]))
        x, y = np.clip(navigation.place_of(view.frame(explorer.size), point), -_FAR, _FAR)
        self._shapes.add_circle((x, y), 6 * self._scale, theme.BLACK, 0, 3.5 * self._scale)
        self._shapes.add_circle((x, y), 6 * self._scale, theme.WHITE, 0, 1.5 * self._scale)
        edge, bar = 2 * self._scale, 24 * self._scale
        corner = (left - edge, top - bar)
        self._shapes.add_rect_filled(corner, (right + edge, top), theme.GROUND)
        self._shapes.add_rect(
            corner, (right + edge, bottom + edge), theme.GROUND, 0, thickness=2 * edge
        )
        text, hint = theme.legible(julia.caption(explorer.scene.system, point)), "Enter opens"
        line = round(top - bar + 2 * edge)
        self._shapes.add_text((left + 3 * edge, line), theme.TEXT, text)
        start = right - 3 * edge - imgui.calc_text_size(hint)[0]
        if start > left + 6 * edge + imgui.calc_text_size(text)[0]:
            self._shapes.add_text((round(start), line), theme.DIM, hint)
