"""Writing a map or a flow of any coordinates into `shaders/pixels/trajectory.frag`."""

from __future__ import annotations

from functools import lru_cache, reduce

from gpufractal.engines.pixels.escape_code import State
from gpufractal.engines.pixels.kernel import Kernel
from gpufractal.formula.arithmetic import DirectArithmetic
from gpufractal.formula.calculus import add, differentials, mul, sub
from gpufractal.formula.routines import Layout
from gpufractal.formula.tree import Name, Node, number
from gpufractal.systems.dynamics import Angle, with_wrapping
from gpufractal.systems.flows.return_map import LOCALS
from gpufractal.systems.flows.steps import PHASE, rates_at_fixed_times
from gpufractal.systems.pixels.iteration import Iteration


@lru_cache(maxsize=32)
def trajectory_kernel(
    orbit: Iteration,
    angles: tuple[Angle, ...],
    layout: Layout,
    outputs: tuple[str, ...],
    arithmetic: DirectArithmetic,
    shortcuts: bool,
) -> Kernel:
    """A flow's `orbit` takes substeps, and its `closing` ends a step."""
    state, size = State(orbit, layout, arithmetic), orbit.visible
    routines, watched, posted = state.routines, "period" in outputs, "basin" in outputs
    endings = dict(zip(orbit.variables, orbit.closing, strict=False))
    if watched:
        moving = [name for name in orbit.variables if name not in LOCALS]
        tangents: dict[str, Node] = {name: Name(f"@tangent {name}") for name in moving}
        if orbit.closing:
            following = rates_at_fixed_times(orbit.step, tangents)
        else:
            following = differentials(orbit.step, tangents, "real")
        for k, name in enumerate(moving):
            first = number((0.75 - k / 11) * (k < size))
            state.carry(Name(f"@tangent {name}"), first, following[k])
        rates = dict(zip(endings, differentials(orbit.closing, tangents, "real"), strict=True))
        endings |= {f"@tangent {name}": rate for name, rate in rates.items()}
    cost = state.write("advance") + 8
    if endings:
        arrival = [(routines.names[name], tree) for name, tree in endings.items()]
        routines.add(f"arrive(real x, real y, inout real s[{state.slots.count}])", arrival)
    routines.names |= {f"@{side}{k}": (f"{side}[{k}]",) for side in "ab" for k in range(size)}
    circles = [Angle(k, (low - high) / 2, (high - low) / 2) for k, low, high in angles]
    gaps = with_wrapping([sub(Name(f"@a{k}"), Name(f"@b{k}")) for k in range(size)], circles)
    total = reduce(add, [mul(gap, gap) for gap in gaps])
    routines.add(f"measure(real a[{size}], real b[{size}], out real gap)", [(("gap",), total)])
    defines = {
        "SIZE": size,
        "ORBIT": state.orbit,
        "STATE": state.slots.count,
        "PHASE": orbit.variables.index(PHASE.name) if orbit.closing else 0,
        "WATCHED": watched,
        "SIGNPOSTS": posted,
        "SHORTCUTS": shortcuts and not watched,
        "BLOCK": 1,
    }
    kept = state.slots.count + 1 + 3 * posted + (3 + size) * watched
    cost += 0 if orbit.closing else 40
    return Kernel(
        "pixels/trajectory.frag", routines.text(), defines, outputs, kept, cost, arithmetic
    )
