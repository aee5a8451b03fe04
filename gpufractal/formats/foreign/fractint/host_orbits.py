"""What Fractint learns from a few orbits before it draws a picture."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from itertools import islice, takewhile
from typing import Any

import numpy as np

from gpufractal.scene.scene import Scene
from gpufractal.schema.section import settled
from gpufractal.systems.pixels.escape_time import EscapeTime

_SCREEN = 640, 480
_FEWEST_STEPS, _MOST_STEPS = 500, 20_000
_PERIODS, _CLOSE = 10, 1e-3  # of the cycles that it finds
_LEAST_PIXEL = 1e-15  # that doubles resolve


def _steps(system: EscapeTime, x: Any, y: Any) -> Iterator[tuple[Any, Any]]:
    """Yield each step's z, and whether that step ends the orbit."""
    orbit, values = system.orbits()[0], system.params.numbers()
    step, state = orbit.stepper(values, *orbit.endings), orbit.begin(x, y, values)
    while True:
        with np.errstate(all="ignore"):
            found = step(x, y, *state)
            state, z = found[: len(orbit.variables)], found[0]
            ends = ~(abs(z) <= (system.radius if orbit.has_radius else 1e300))
        yield z, ends | (found[-1] != 0) if orbit.endings else ends


def cycle_point(table: Mapping[str, Any], seed: complex, limit: int) -> complex | None:
    """Return where the orbit of `seed` is after the limit, if a few more steps bring it back."""
    system = Scene.from_dict({"system": table}).system
    assert isinstance(system, EscapeTime)
    count = min(max(limit, _FEWEST_STEPS), _MOST_STEPS) - 1
    steps = _steps(system, np.float64(seed.real), np.float64(seed.imag))
    orbit = [complex(z) for z, _ in takewhile(lambda s: not s[1], islice(steps, count + _PERIODS))]
    returns = any(abs(z - orbit[count - 1]) < _CLOSE for z in orbit[count:])
    return orbit[count - 1] if returns else None


def least_border_count(tables: Mapping[str, Any], lead: int) -> int | None:
    """Return Fractint's least count on the view's border, unless that is too deep to follow."""
    scene = Scene.from_dict(tables)
    assert isinstance(scene.system, EscapeTime)
    frame, limit = scene.view.frame(_SCREEN), settled(scene.system.iterations)
    if frame.pixel < _LEAST_PIXEL:
        return None
    along, side = np.linspace(-0.5, 0.5, _SCREEN[0]), np.full(_SCREEN[0], 0.5)
    border = np.hstack([[along, side], [along, -side], [side, along], [-side, along]])
    x, y = (frame.origin + (border.T * _SCREEN) @ frame.basis.T).T
    steps = zip(range(1, min(limit, _MOST_STEPS) + 1), _steps(scene.system, x, y), strict=False)
    count = next((n for n, (_, ends) in steps if np.any(ends)), limit + 1)
    return None if count > _MOST_STEPS else max(count - lead, 1)
