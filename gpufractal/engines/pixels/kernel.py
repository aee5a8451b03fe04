"""A per-pixel shader together with its data, and writing formulas into one."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from gpufractal.formula.arithmetic import DirectArithmetic
from gpufractal.gpu.device import MAX_TARGETS, Array
from gpufractal.gpu.images import DeviceImage
from gpufractal.gpu.programs import Shader

# Statuses, as in `shaders/pixels/status.glsl`. Those from OVERFLOWED down call for more work.
NEVER, AT_LIMIT, PARTLY_BOUNDED, OVERFLOWED, UNDECIDED = -1, -2, -3, -4, -5
# Mesa 22 silently ends a shader's loops after 65,535 rounds in all, and a GPU's watchdog would
# end a long chain of dependent arithmetic. A long formula's sections take a round for every
# thousand additions.
_MOST_ROUNDS = 2**14
_MOST_ADDITIONS = 2**22
PLACE_LOWS = {"x": "x_low", "y": "y_low", "x_low": "x_tail", "y_low": "y_tail"}  # in multi-float


@dataclass(frozen=True)
class Reach:
    """What a deep kernel's reference orbits tell about the steps that a view needs and affords."""

    common_steps: int = 0  # that pass before orbits of the view can be told apart
    affordable: int = 2**22  # the longest reference that an automatic limit asks for
    repeats: bool = True  # whether orbits go round references again, each time in a few skips


@dataclass(frozen=True, eq=False)
class LookupTables:
    """What a kernel looks up."""

    images: dict[str, DeviceImage] = field(default_factory=dict)
    uniforms: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Kernel:
    """See `shaders/pixels/sample.glsl`. The first output doubles as the status."""

    file: str
    formula: str
    defines: Mapping[str, int]
    outputs: tuple[str, ...]
    kept: int
    cost: int  # of one step
    arithmetic: DirectArithmetic
    rounds: int = 1  # of loops, in one step
    uniforms: Mapping[str, Any] = field(default_factory=dict)
    fallback: Callable[[], Kernel] | None = None  # redoes the samples that overflow
    leader: Callable[[], Kernel] | None = None  # takes the steps that a pixel's samples share
    tables: LookupTables = LookupTables()
    pictures: Mapping[str, Array] = field(default_factory=dict)  # that its colorings look at
    # A kernel that skips steps counts them itself. Its pass is this many rounds of `cost`.
    budget: int | None = None
    in_lanes: bool = False  # whether it gains from lanes even so
    reach: Reach = Reach()
    listed: bool = False  # whether its shader for lists is compiled in any case, and slowly

    @property
    def longest_pass(self) -> int:
        """The most steps in one pass: a power of two that follows from the formula alone."""
        steps = min(_MOST_ROUNDS // self.rounds, _MOST_ADDITIONS // self.cost)
        return max(32, 1 << max(steps, 1).bit_length() - 1)

    @property
    def words(self) -> int:
        """The 32-bit words that a resumed sample takes."""
        return max(1 + self.kept * (1 + self.arithmetic.double), len(self.outputs))

    def held_in(self, lanes: int) -> tuple[int, int]:
        """Return how many images hold the words, and how many layers lie stacked in each."""
        texels = -(-self.words * lanes // 4)
        return min(texels, MAX_TARGETS), -(-texels // MAX_TARGETS)

    def shader(self, lanes: int, listed: bool, sparse: bool, resumed: bool) -> Shader:
        targets, layers = self.held_in(lanes)
        defines = {
            **self.defines,
            **{f"OUT_{name.upper()}": index for index, name in enumerate(self.outputs)},
            "OUTPUTS": len(self.outputs),
            **self.arithmetic.defines,
            "LANES": lanes,
            "LISTED": listed,
            "SPARSE": sparse,
            "RESUMED": resumed,
            "TARGETS": targets,
            "LAYERS": layers,
            "HELD": self.kept,
            "WORDS": self.words,
        }
        return Shader.of(self.file, defines, {"formula": self.formula})
