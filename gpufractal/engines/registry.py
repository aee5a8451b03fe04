"""Which engine draws which systems."""

from gpufractal.engines.pixels.engine import PixelEngine
from gpufractal.engines.pixels.escape import EscapeFamily
from gpufractal.engines.pixels.family import KernelFamily
from gpufractal.engines.pixels.newton import NewtonFamily
from gpufractal.engines.task import DrawingEngine
from gpufractal.scene.scene import Scene
from gpufractal.systems.base import System
from gpufractal.systems.pixels.basin import Basin
from gpufractal.systems.pixels.newton import Newton
from gpufractal.systems.points.cloud import PointSystem
from gpufractal.systems.points.flame.system import Flame


def engine_for(system: System) -> DrawingEngine:
    """The larger engines are imported only when needed, which shortens a start."""
    if system.is_drawn and system.in_space:
        from gpufractal.engines.shapes.space import SpaceEngine

        return SpaceEngine()
    if system.is_drawn:
        from gpufractal.engines.shapes.engine import ShapeEngine

        return ShapeEngine()
    if isinstance(system, Flame):
        from gpufractal.engines.points.flame.engine import FlameEngine

        return FlameEngine()
    if isinstance(system, PointSystem):
        from gpufractal.engines.points.engine import PointEngine

        return PointEngine()
    return PixelEngine(_family_for(system))


def pixel_family(scene: Scene) -> KernelFamily:
    """Return the kernels of a resolved scene of a per-pixel kind."""
    return _family_for(scene.system)(scene)


def _family_for(system: System) -> type[KernelFamily]:
    if isinstance(system, Basin) and not system.is_planar:
        from gpufractal.engines.pixels.trajectories import TrajectoryFamily

        return TrajectoryFamily
    return NewtonFamily if isinstance(system, Newton) else EscapeFamily
