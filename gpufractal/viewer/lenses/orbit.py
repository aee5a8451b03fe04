"""The orbit of a point of the picture."""

from __future__ import annotations

from dataclasses import replace
from itertools import islice

import numpy as np

from gpufractal.errors import InputError
from gpufractal.schema.constants import Params
from gpufractal.systems.base import Points, System
from gpufractal.systems.dynamics import bounded
from gpufractal.systems.pixels.escape import Escape
from gpufractal.systems.pixels.escape_time import EscapeTime
from gpufractal.systems.points.affine.self_affine import GraphSystem
from gpufractal.systems.points.flame.system import Flame
from gpufractal.systems.points.orbits.bifurcation import Bifurcation
from gpufractal.viewer.lenses.game import graph_jumps
from gpufractal.viewer.lenses.julia import parameter_names

STEPS = 150


def check(system: System) -> None:
    if isinstance(system, Bifurcation):
        raise InputError("A bifurcation diagram shows its orbits already, one in each column")
    if isinstance(system, Flame):
        raise InputError("A flame's orbits exist on the device alone; gf.orbit returns one")
    if system.dimensions != 2 or (isinstance(system, EscapeTime) and system.relief):
        raise InputError("Orbits are shown in the plane; in space, the pointer names no point")
    if isinstance(system, Escape) and system.mosaic:
        raise InputError("Each square of a mosaic has its own plane; enter one to see orbits")


def orbit_from(system: System, point: tuple[float, float]) -> Points:
    """Return the orbit until it is gone. In a parameter plane, the point is the parameter.

    The system must have nothing automatic.
    """
    check(system)
    if isinstance(system, GraphSystem) and system.graph.side_by_side:
        jumps = islice(graph_jumps(system.graph, np.array(point)), STEPS)
        return np.array([point, *(landing for landing, _ in jumps)])
    if isinstance(system, Escape) and (axes := parameter_names(system)):
        # A value that is given for an axis would win over the point.
        others = {name: value for name, value in system.params.items() if name not in axes}
        system = replace(system, params=Params(others))
    with np.errstate(all="ignore"):
        points = system.orbit(STEPS, point, 0)
    return points[np.logical_and.accumulate(bounded(points))]
