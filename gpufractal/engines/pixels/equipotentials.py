"""Equipotentials, from each pixel's potential and its gradient: see `shaders/ink/contours.frag`.

Unlike a traced curve, that serves any level and any depth, and sets that fall apart.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from gpufractal.color.ink import Pen
from gpufractal.engines.pixels.escape import EscapeFamily
from gpufractal.engines.pixels.probe import Probe
from gpufractal.engines.pixels.sampler import finish_orbits
from gpufractal.engines.task import Task, Work
from gpufractal.gpu.programs import Shader
from gpufractal.gpu.tiles import PictureTile
from gpufractal.scene.scene import Scene
from gpufractal.scene.settings import Color
from gpufractal.schema.section import AUTO
from gpufractal.systems.pixels.escape_time import Marks
from gpufractal.waiting import drain

_LARGEST_POINT, _FARTHEST_BAILOUT = 1e30, 1e7  # a float must hold the point that passes the bailout


def _program(levels: int) -> str:
    """Return a coloring: a pixel's level, less the nearest of those that are drawn."""
    lines = ["final:", "rest = re(log(log(scale abs(z + shift))))/log_degree", "least = 1e30"]
    for index in range(levels):
        lines += [f"gap = (n - whole{index}) - (rest + part{index})"]
        lines += ["least = if(abs(gap) < abs(least), gap, least)"]
    return "\n".join([*lines, "least"])


@dataclass(frozen=True)
class Equipotentials:
    probe: Probe
    pen: Pen
    uniforms: dict[str, object]

    @classmethod
    def of(
        cls, task: Task, marks: Marks, pen: Pen, radii: tuple[float, float]
    ) -> Work[Equipotentials]:
        """`radii` are those of the ink and of its halo, in pixels."""
        scene, polynomial = task.scene, marks.polynomial
        assert polynomial is not None
        degree, scale = polynomial.degree, abs(polynomial.scale)
        far = min(_LARGEST_POINT ** (1 / degree), _FARTHEST_BAILOUT) * polynomial.radius / 2
        params = {"scale": scale, "shift": polynomial.shift, "log_degree": math.log(degree)}
        for index, level in enumerate(marks.equipotentials):
            whole, part = divmod(level + polynomial.of_parameter, 1)  # c is z_1
            params |= {f"whole{index}": whole, f"part{index}": part}
        limit = max(math.ceil(max(marks.equipotentials)), 0) + 12
        system = replace(
            scene.system, bailout=min(far / scale, 1e15), iterations=limit, attractors=AUTO
        )  # type: ignore[call-arg]
        programs = {"level": _program(len(marks.equipotentials))}
        color = Color.from_dict({"by": "level", "programs": programs, "params": params})
        own = Task(
            task.device, Scene(system, scene.view, color, scene.image, scene.engine), task.seconds
        )
        probe = yield from Probe.of(own, EscapeFamily, ["level", "distance"], limit)
        return cls(probe, pen, {"radii": radii, "log_degree": math.log(degree)})

    def over(self, tile: PictureTile) -> PictureTile:
        probe, area = self.probe, (tile.left, tile.top, *tile.size)
        sampling = probe.sampling(probe.grid(area))
        drain(sampling.begin())
        drain(finish_orbits(probe.task, sampling.orbits))
        shader = Shader.of("ink/contours.frag", {"LANES": probe.lanes})
        return self.pen.blend(
            probe.task.device, tile, area, shader, self.uniforms, sampling.fields()
        )
