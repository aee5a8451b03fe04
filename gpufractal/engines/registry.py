"""Which engine draws which systems."""

from gpufractal.engines.pixels.engine import PixelEngine
from gpufractal.engines.pixels.escape import EscapeFamily
from gpufractal.engines.pixels.newton import NewtonFamily
from gpufractal.engines.points.engine import PointEngine
from gpufractal.engines.points.flame.engine import FlameEngine
from gpufractal.engines.shapes.engine import ShapeEngine
from gpufractal.engines.task import Engine
from gpufractal.systems.base import System
from gpufractal.systems.cloud import PointSystem
from gpufractal.systems.drawing import is_drawing
from gpufractal.systems.escape_time import EscapeTime
from gpufractal.systems.flame.system import Flame
from gpufractal.systems.newton import Newton

_ENGINES: dict[type, Engine] = {
    EscapeTime: PixelEngine(EscapeFamily),
    Newton: PixelEngine(NewtonFamily),
    PointSystem: PointEngine(),
    Flame: FlameEngine(),
}
_SHAPES = ShapeEngine()


def engine_for(system: System) -> Engine:
    if is_drawing(system):
        return _SHAPES
    return next(_ENGINES[base] for base in type(system).__mro__ if base in _ENGINES)
