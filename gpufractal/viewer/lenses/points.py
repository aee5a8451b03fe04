"""The selected ply's points that can be dragged in the picture, and such a drag."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from gpufractal.animation.keying import carried
from gpufractal.color.hues import hues_of
from gpufractal.scene.named_colorings import own_params
from gpufractal.scene.scene import Scene
from gpufractal.schema.section import AUTO
from gpufractal.systems.movable import Coordinates, MovablePoint, complex_params, coordinates_of
from gpufractal.viewer.exploring.explorer import Explorer
from gpufractal.viewer.exploring.navigation import Place
from gpufractal.viewer.exploring.selection import Selection
from gpufractal.viewer.lenses.charts import PlaneChart

KEY, TITLE = "d", "Points"
HELP = "Show all points that can be dragged, such as c, roots and a trap's center"
_MOST_POINTS = 64
_FRAMING = ("center", "span", "fit", "turn", "tilt")


def points_of(scene: Scene) -> list[MovablePoint]:
    system, color = scene.system, scene.color
    if not system.shows_plane:
        return []
    points = system.movable_points()
    if system.watchable:
        points += complex_params("color", own_params(color))
        if "trap" in (color.by, color.inside):
            center = coordinates_of(complex(*color.trap_center))
            points.append(MovablePoint("trap", ("color.trap_center",), center))
    return points[:_MOST_POINTS]


def moving(scene: Scene, point: MovablePoint, to: Coordinates) -> dict[str, object]:
    """Return the changes that move a point. Basins keep their hues, though their order changes."""
    changes = point.moved(to)
    if point.landmark is None:
        return changes
    before, after = scene.system.landmarks()[2].copy(), scene.replace(changes).system.landmarks()[2]
    before[point.landmark] = [float(part) for part in to]
    hues = hues_of(scene, len(before))
    nearest = np.linalg.norm(after[:, None] - before, axis=2).argmin(axis=1)
    kept = [hues[index] for index in nearest]
    return changes | {"color.hues": scene.color.hues if kept == hues else kept}


@dataclass(frozen=True, eq=False)
class PointDrag:
    """Also one step to undo. Each move starts anew from the scene in which it began."""

    whole: Scene
    scene: Scene
    chart: PlaneChart
    point: MovablePoint
    origin: Place
    offset: Place  # from the pointer to the point


class PointHandles:
    def __init__(self, explorer: Explorer, selection: Selection) -> None:
        self._explorer, self._selection = explorer, selection
        self.on = False  # if not, only marked points and those near the pointer show
        self.drag: PointDrag | None = None
        self.held_at: Place | None = None
        self._points: tuple[object, list[MovablePoint]] = (None, [])
        self._placed: tuple[object, list[tuple[MovablePoint, Place]]] = (None, [])

    @property
    def points(self) -> list[MovablePoint]:
        scene = self._selection.scene
        if self._points[0] != (inputs := (scene.system, scene.color)):
            self._points = inputs, points_of(scene)
        return self._points[1]

    def toggle(self) -> None:
        self.on = not self.on
        if self.on and not self.points:
            self.on = False
            self._explorer.tell("No point to drag here; a complex parameter would be one")
        elif self.on and not self.placed():
            self._explorer.tell("The points lie outside the view")

    def placed(self) -> list[tuple[MovablePoint, Place]]:
        """Return the points that lie in the picture, with their places."""
        if not (points := self.points) or (chart := self._chart()) is None:
            return []
        if self._placed[0] != (points, chart):
            places = chart.places_of([point.at for point in points])
            pairs = [(point, place) for point, place in zip(points, places, strict=True) if place]
            self._placed = (points, chart), pairs
        return self._placed[1]

    def nearest(self, place: Place, reach: float) -> tuple[MovablePoint, Place] | None:
        near = (pair for pair in self.placed() if math.dist(pair[1], place) <= reach)
        return min(near, key=lambda pair: math.dist(pair[1], place), default=None)

    def grab(self, place: Place, reach: float) -> bool:
        """Take hold of the point at a place; return whether there is one."""
        if (found := self.nearest(place, reach)) and (chart := self._chart()):
            point, (x, y) = found
            scenes = self._explorer.scene, self._selection.scene
            self.drag = PointDrag(*scenes, chart, point, place, (x - place[0], y - place[1]))
            self.held_at = x, y
        return self.drag is not None

    def drag_to(self, place: Place) -> None:
        explorer, drag = self._explorer, self.drag
        if drag is None or (place == drag.origin and explorer.scene is drag.whole):
            return
        aim = place[0] + drag.offset[0], place[1] + drag.offset[1]
        if (to := drag.chart.point_at(aim)) is None:
            return
        # An automatic view would follow the point, and slip away under the hand.
        pinned = {
            f"view.{name}": getattr(drag.chart.view, name)
            for name in ("center", "span")
            if getattr(drag.scene.view, name) == AUTO
        }
        explorer.history.hold_gesture()
        with explorer.guarded():
            changes = pinned | moving(drag.scene, drag.point, to)
            if explorer.scene is drag.whole and (respelled := self._respelled(drag)):
                moved = respelled.replace({self._selection.key(k): v for k, v in changes.items()})
                explorer.go_to(carried(respelled, moved), drag)
            if self._selection.edit(changes, gesture=drag):
                self.held_at = aim

    def _respelled(self, drag: PointDrag) -> Scene | None:
        """Give the keyframes a rewritten formula too, or the point would jump between them."""
        spelling = {self._selection.key(key): value for key, value in drag.point.spelling.items()}
        named = (key for keyframe in drag.whole.keyframes for key, _ in keyframe.changes.items)
        shared = drag.whole.keyframes and not any(key.startswith(tuple(spelling)) for key in named)
        rewritten = "system.formula" in drag.point.spelling
        return drag.whole.replace(spelling) if shared and rewritten else None

    def let_go(self) -> None:
        self.drag = self.held_at = None

    def _chart(self) -> PlaneChart | None:
        if self.drag is not None:
            return self.drag.chart
        selection, view = self._selection, self._explorer.view
        if selection.overrides("view"):
            if (shown := selection.shown) is None:
                return None
            own = selection.scene.view
            automatic = (name for name in _FRAMING if getattr(own, name) == AUTO)
            view = replace(own, **{name: getattr(shown.view, name) for name in automatic})
        system, size = selection.scene.system, self._explorer.size
        if view is None or (system.is_globe and AUTO in (view.turn, view.tilt)):
            return None  # until the worker has framed it
        return PlaneChart(system, view, size)
