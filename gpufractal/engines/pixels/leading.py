"""Taking the steps that a pixel's samples share only once: see `shaders/pixels/lead.glsl`."""

from __future__ import annotations

from dataclasses import replace
from functools import lru_cache

from gpufractal.engines.pixels.escape_code import escape_kernel
from gpufractal.engines.pixels.kernel import Kernel
from gpufractal.formula.routines import Layout
from gpufractal.formula.tree import ONE, Call, Number, walk
from gpufractal.systems.pixels.iteration import Iteration

_RATIONAL = frozenset(("add", "sub", "mul", "div", "neg", "pow", "i"))
_SLOPED = ("iterations", "slope_x", "slope_y")


def with_leader(kernel: Kernel, iteration: Iteration, layout: Layout) -> Kernel:
    """Give a kernel that has no colorings its leader, where that is sound."""
    if not (kernel.arithmetic.double and _can_be_led(iteration)):
        return kernel

    def leader() -> Kernel:
        sloped = escape_kernel(iteration, layout, _SLOPED, (), kernel.arithmetic, True)
        defines = {**sloped.defines, "BLOCK": min(sloped.defines["BLOCK"], 16)}
        return replace(sloped, file="pixels/lead.frag", defines=defines, uniforms=kernel.uniforms)

    return replace(kernel, leader=leader)


@lru_cache(maxsize=64)
def _can_be_led(iteration: Iteration) -> bool:
    """Whether one derivative tells how orbits differ across a pixel, with no cut or fold in it."""
    calls = (node for node in walk(*iteration.start, *iteration.step) if isinstance(node, Call))
    smooth = all(each.function in _RATIONAL and _is_single_valued(each) for each in calls)
    return iteration.one_way and iteration.holomorphic and len(iteration.variables) == 1 and smooth


def _is_single_valued(node: Call) -> bool:
    power = node.arguments[1] if node.function == "pow" else ONE
    return isinstance(power, Number) and power.value.denominator == 1
