"""Which lenses are on, and what they show of an exploration."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from gpufractal.errors import InputError
from gpufractal.scene.scene import Scene
from gpufractal.systems.base import Points, System
from gpufractal.systems.dynamics import bounded
from gpufractal.viewer.exploring import navigation
from gpufractal.viewer.exploring.explorer import Explorer
from gpufractal.viewer.exploring.navigation import Place
from gpufractal.viewer.exploring.selection import Selection
from gpufractal.viewer.lenses import frames, game, julia
from gpufractal.viewer.lenses.gripping import FrameLens


class Lens(NamedTuple):
    key: str
    title: str
    help: str
    check: Callable[[System], object]  # raises InputError where the lens does not apply


JULIA = Lens("j", "Julia inset", "Show the Julia set of the point under the pointer", julia.check)
ORBIT = Lens(
    "o", "Orbit", "Show the orbit of the point under the pointer", lambda s: s.check_pointing()
)
MAPS = Lens(
    "m", "Maps as frames", "Show the maps of an IFS or a flame as frames to drag", frames.check
)
GAME = Lens("g", "Chaos game", "Play the chaos game, jump by jump", game.check)
LENSES = (JULIA, ORBIT, MAPS, GAME)
_ORBIT_STEPS = 150


def orbit_from(system: System, point: tuple[float, float]) -> Points:
    """Return a point's orbit until it is gone. The system must have nothing automatic."""
    system.check_pointing()
    with np.errstate(all="ignore"):
        points = system.orbit_at(point, _ORBIT_STEPS)
    return points[np.logical_and.accumulate(bounded(points))]


class Lenses:
    def __init__(
        self, explorer: Explorer, scale: float = 1.0, selection: Selection | None = None
    ) -> None:
        self._explorer, self.scale = explorer, scale
        self._selection = selection or Selection(explorer)
        self.maps = FrameLens(explorer, self._selection)
        self.on: set[Lens] = set()
        self.speed = 2.0  # jumps in a second
        self.point: julia.Point | None = None  # where the pointer last was on the picture
        self.orbit: Points | None = None
        self.game: game.Game | None = None
        self._entered_from: tuple[str, Scene] | None = None
        self._inset_of: object = None
        self._orbit_of: object = None

    def toggle(self, lens: Lens) -> None:
        self.on ^= {lens}
        if lens in self.on and (obstacle := self._obstacle(lens)):
            self.on.remove(lens)
            self._explorer.tell(obstacle)

    def applies(self, lens: Lens) -> bool:
        return not self._obstacle(lens)

    def showing(self, lens: Lens) -> bool:
        """Tell whether a lens is on and applies. It stays on, unseen, through other scenes."""
        return lens in self.on and self.applies(lens)

    def _obstacle(self, lens: Lens) -> str:
        """Return why a lens does not apply to the present scene, or nothing if it does."""
        try:
            lens.check((self._selection if lens is MAPS else self._explorer).scene.system)
        except InputError as error:
            return str(error)
        return ""

    @property
    def is_julia_set(self) -> bool:
        """Whether there is a parameter plane to go to."""
        system = self._explorer.scene.system
        try:
            return not system.parameter_names() and bool(system.parameter_plane())
        except InputError:
            return False

    @property
    def playing(self) -> bool:
        return self.game is not None and self.game.target is not None

    @property
    def inset_size(self) -> tuple[int, int]:
        width, height = self._explorer.size
        side = max(8, round(min(width / 4, height / 2)))
        return side, side * 3 // 4

    def update(self, pointer: Place | None, seconds: float) -> None:
        """Follow the scene and the pointer, which is None while it is off the picture."""
        system, frame = self._explorer.scene.system, self._explorer.frame
        if frame is not None and pointer is not None:
            self.point = navigation.point_at(frame, pointer)
        elif frame is not None and self.point is None:
            self.point = frame.center
        self._update_inset()
        self._update_orbit()
        self.maps.update(self.showing(MAPS), self.scale)
        if not self.showing(GAME):
            self.game = None
        elif self.game is None or self.game.system != system:
            self.game = game.Game(system)
        else:
            self.game.advance(seconds * self.speed)

    def _update_inset(self) -> None:
        scene, point = self._explorer.scene, self.point if self.showing(JULIA) else None
        wanted = point and (scene.system, scene.color, point, self.inset_size)
        if wanted != self._inset_of:
            self._inset_of = wanted
            self._explorer.show_inset(point and julia.inset_scene(scene, point, self.inset_size))

    def _update_orbit(self) -> None:
        shown, point, frame = self._explorer.shown, self.point, self._explorer.frame
        too_deep = frame is not None and not navigation.resolves_floats(frame)
        if shown is None or point is None or not self.showing(ORBIT) or too_deep:
            self.orbit = self._orbit_of = None
        elif (shown.system, point) != self._orbit_of:
            self._orbit_of = (shown.system, point)
            try:
                self.orbit = orbit_from(shown.system, (float(point[0]), float(point[1])))
            except InputError:  # no jump is allowed from here, or the last picture is still shown
                self.orbit = None

    def enter_or_return(self) -> None:
        """Go between a parameter plane and a Julia set. The inset's set wins over the way back."""
        explorer, origin = self._explorer, self._entered_from
        here, in_plane = explorer.scene, bool(explorer.scene.system.parameter_names())
        try:
            may_return = origin and origin[0] == explorer.name and not self.showing(JULIA)
            if origin and may_return and (back := julia.way_back(here, origin[1])):
                self._entered_from = None
                explorer.go_to(back)
                explorer.tell(f"Back in the {'Julia set' if in_plane else 'parameter plane'}")
                return
            if in_plane and self.point is not None:
                scene = julia.julia_scene(here, self.point)
                notice = julia.caption(here.system, self.point)
            else:
                scene, notice = julia.plane_scene(here), "The parameter plane; drag its mark"
        except InputError as error:
            explorer.tell(str(error))
            return
        self._entered_from = (explorer.name, here)
        explorer.tell(f"{notice}; Enter returns")
        explorer.go_to(scene)

    @property
    def grip(self) -> object:
        """What the hand holds, or None."""
        return self.maps.grip

    def grab(self, place: Place) -> bool:
        """Take hold of what lies at a place; return whether there is something."""
        return self.maps.grab(place)

    def drag_to(self, place: Place) -> None:
        self.maps.drag_to(place)

    def let_go(self) -> None:
        self.maps.let_go()
