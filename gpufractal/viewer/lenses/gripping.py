"""The frames of the selected ply as they lie in the picture, and the hand on them."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from gpufractal.rendering.resolve import seeded_values
from gpufractal.scene.view import Frame, View
from gpufractal.schema.section import AUTO
from gpufractal.systems.base import Points
from gpufractal.viewer.exploring import navigation
from gpufractal.viewer.exploring.explorer import Explorer
from gpufractal.viewer.exploring.navigation import Place
from gpufractal.viewer.exploring.selection import Selection
from gpufractal.viewer.lenses import frames
from gpufractal.viewer.lenses.frames import Frames, Part, PlacedFrame

_NEAREST = 0.05  # to the eye, as a share of the pivot's distance
_EDGE_ON = 0.03  # the share of its area that the plane keeps in the picture
_FAR = 1e9  # pixels


@dataclass(frozen=True, eq=False)
class Plane:
    """How the plane of the maps, which in space is z = 0, appears in the picture."""

    frame: Frame
    projection: Points  # takes (x, y, 1) to (x w, y w, w)

    @classmethod
    def of(cls, view: View, size: tuple[int, int], in_space: bool) -> Plane:
        if not in_space:
            return cls(view.frame(size), np.eye(3))
        camera = view.camera()
        embedding = np.column_stack([np.eye(4)[:, :2], [*np.negative(camera.pivot), 1]])
        return cls(view.frame(size), camera.matrix[[0, 1, 3]] @ embedding)

    @property
    def is_edge_on(self) -> bool:
        return bool(abs(np.linalg.det(self.projection)) < _EDGE_ON)

    def places(self, points: Points) -> Points:
        """A point that the eye cannot see gets NaN."""
        places = navigation.places_of(self.frame, _through(self.projection, points, _NEAREST))
        return np.where(np.abs(places) < _FAR, places, np.nan)

    def point(self, place: Place) -> Points:
        """Return the point that appears at a place; NaN beyond the horizon."""
        seen = np.array(navigation.point_at(self.frame, place), np.float64)
        return _through(np.asarray(np.linalg.inv(self.projection), np.float64), seen, 1e-6)


def _through(projection: Points, points: Points, least: float) -> Points:
    seen = points @ projection[:, :2].T + projection[:, 2]
    return np.asarray(seen[..., :2] / np.where(seen[..., 2:] > least, seen[..., 2:], np.nan))


@dataclass(frozen=True, eq=False)
class Grip:
    """One drag of a frame, which is also one step to undo."""

    before: Frames
    index: int
    part: Part
    origin: Place
    plane: Plane
    pins: dict[str, object]  # keep the view from following the maps


class FrameLens:
    def __init__(self, explorer: Explorer, selection: Selection) -> None:
        self._explorer, self._selection = explorer, selection
        self.chosen = "0"  # the owner of a frame, which is also the transform that the panel shows
        self.frames: Frames | None = None
        self.grip: Grip | None = None
        self.placed: list[PlacedFrame] = []  # from the top down
        self.box: Points | None = None
        self.remark = ""
        self._role = ""  # of the frame that was last picked
        self._frames_of: object = None
        self._placed_of: object = None

    def update(self, showing: bool, scale: float) -> None:
        self._reach, scene = 9 * scale, self._selection.scene
        if not showing:
            self.frames = self.grip = None
        elif self.grip is None and (
            self.frames is None or self._frames_of != (scene.system, scene.image.seed)
        ):
            self._frames_of = (scene.system, scene.image.seed)
            self.frames = Frames.of(scene.replace(seeded_values(scene)).system)
        view, size = self._view if showing else None, self._explorer.size
        if (wanted := (self.frames, view, size, self.chosen, self._role, scale)) != self._placed_of:
            self._placed_of = wanted
            self._place(view, scale)

    @property
    def _view(self) -> View | None:
        """While an automatic view is worked out anew, it is that of the picture on display."""
        selection = self._selection
        if selection.layer is None and (view := self._explorer.view) is not None:
            return view
        view, shown = selection.scene.view, selection.shown
        if shown is None or shown.system.in_space != selection.scene.system.in_space:
            return None
        unset = (key for key in view.settings() if getattr(view, key) == AUTO)
        return view.changed({key: getattr(shown.view, key) for key in unset}, parsed=True)

    def _plane(self, view: View | None) -> Plane | None:
        if self.grip is not None:
            return self.grip.plane
        in_space = self._selection.scene.system.in_space
        if view is None or (in_space and AUTO in (view.turn, view.tilt, view.pivot, view.radius)):
            return None
        return Plane.of(view, self._explorer.size, in_space)

    def _place(self, view: View | None, scale: float) -> None:
        self.placed, self.box, self.remark = [], None, ""
        if (shown := self.frames) is None or (plane := self._plane(view)) is None:
            return
        if plane.is_edge_on:
            self.remark = "Frames are not shown: their plane, z = 0, is seen from its edge"
            return
        if self.chosen not in (owner for owner, _ in shown.names):
            self.chosen = "0"
        places = plane.places(shown.images(frames.MARKS))
        wanted = [
            n for n, (owner, role) in enumerate(shown.names) if not role or owner == self.chosen
        ]
        seen = [index for index in wanted if np.isfinite(places[index]).all()]
        titles = [" ".join(filter(None, shown.names[index])) for index in seen]
        tags = frames.tags(places[seen], titles, plane.frame.size, scale)
        self.placed = [
            PlacedFrame(index, *shown.names[index], title, places[index], tag)
            for index, title, tag in zip(seen, titles, tags, strict=True)
        ]
        self.placed.sort(key=lambda each: (each.owner != self.chosen, each.role != self._role))
        self.box = box if np.isfinite(box := plane.places(shown.box)).all() else None
        if shown.system.in_space:
            self.remark = "Frames lie in the plane z = 0, and leave out the maps of z"
            self.remark += "; those behind the eye are not shown" * (seen != wanted)

    def part_at(self, place: Place) -> tuple[int, Part] | None:
        if not self.placed:
            return None
        return frames.part_at(self.placed, np.array(place), self._reach, self.chosen)

    def grab(self, place: Place) -> bool:
        """Take hold of the frame at a place, and choose it; return whether there is one."""
        view, layer = self._view, self._selection.layer
        found, plane = self.part_at(place), self._plane(view)
        if self.frames is None or found is None or plane is None or view is None:
            return False
        pins: dict[str, object] = {"view.center": view.center, "view.span": view.span}
        if layer is not None:
            pins = {k: v for k, v in pins.items() if self._explorer.scene.layers[layer].gives(k)}
        self.chosen, self._role = self.frames.names[found[0]]
        self.grip = Grip(self.frames, *found, place, plane, pins)
        return True

    def drag_to(self, place: Place) -> None:
        explorer, grip = self._explorer, self.grip
        if grip is None or (place == grip.origin and self.frames is grip.before):
            return
        by = grip.plane.point(place) - grip.plane.point(grip.origin)
        if not np.isfinite(by).all():
            return
        matrix = grip.before.dragged(grip.index, grip.part, by)
        explorer.history.hold_gesture()
        if not (changes := grip.before.system.with_map(grip.index, matrix)):
            explorer.tell("Any further, and the maps would not contract")
        elif self._selection.put(grip.pins | changes, gesture=grip):
            maps = grip.before.maps.copy()
            maps[grip.index] = matrix
            # The box keeps its size until the drag ends, so that the frame stays under the hand.
            self.frames = replace(grip.before, maps=maps)

    def let_go(self) -> None:
        if self.grip is not None:
            self.grip = self._frames_of = None
