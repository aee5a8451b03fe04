"""Which of its 256 colors Fractint gives to an orbit, as coloring programs."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from gpufractal.formats.foreign.fractint.commands import Commands
from gpufractal.formats.foreign.fractint.framing import framing
from gpufractal.formats.foreign.fractint.modes import DISTANCE_BAILOUT, Modes, asked_bailout

# Fractint's count runs on from 255 to 1. The half keeps a division's rounding from mattering.
_WRAP = "if(index > 255, floor(mod(index - 0.5, 255)) + 1, index)"
_SHOWN_CYCLE, _NEAR_Y_AXIS, _NEAR_X_AXIS = 7, 2, 6  # colors
STAR_STEPS = 15
_SIZES = {
    "real": "re(z)^2",
    "imag": "im(z)^2",
    "or": "max(re(z)^2, im(z)^2)",
    "manh": "(abs(re(z)) + abs(im(z)))^2",
    "manr": "(re(z) + im(z))^2",
}


@dataclass
class IndexProgram:
    """A coloring whose final statements leave a color's number in `index`."""

    init: list[str] = field(default_factory=list)
    loop: list[str] = field(default_factory=list)
    final: list[str] = field(default_factory=list)

    def text(self) -> str:
        parts = {"init": self.init, "loop": self.loop, "final": [*self.final, _WRAP]}
        lines = (
            line for label, part in parts.items() if part for line in (f"{label}:", *_in(part))
        )
        return "\n".join(lines) + "\n"


def _in(lines: Iterable[str]) -> list[str]:
    return [f"    {line}" for line in lines]


def _branch(test: str, yes: list[str], no: Iterable[str] = ()) -> list[str]:
    rest = _in(no)
    if not yes:
        return [f"if not ({test})", *rest, "end"]
    return [f"if {test}", *_in(yes), *["else"] * bool(rest), *rest, "end"]


def _toward_zero(value: str) -> list[str]:
    return [f"shift = {value}", "shift = if(shift < 0, ceil(shift), floor(shift))"]


@dataclass(frozen=True)
class IndexRules:
    commands: Commands
    modes: Modes
    fold: list[str]  # what logmap or ranges make of `index`
    lead: int  # our count, less Fractint's
    adds_one: bool  # whether distest takes the pixel for c
    stale_size: bool  # whether old versions kept the first size of z for bof60 and bof61
    quick: bool  # whether Fractint has a routine of its own for this, as for a plain mandel
    numbering: Sequence[str] = ()  # statements that give `index` in place of the count
    attracted: str = ""  # a test of whether a finite attractor ended the orbit, if one can

    @property
    def _count(self) -> str:
        return f"n {'-' if self.lead > 0 else '+'} {abs(self.lead)}" if self.lead else "n"

    def outside(self) -> IndexProgram:
        """Return the coloring of the orbits that end."""
        modes, program = self.modes, IndexProgram()
        if modes.inside == "startrail" and not modes.potential:
            return self.inside()  # no orbit ends
        count = f"max({self._count}, 1)" if self.lead > 0 else self._count
        if modes.potential:
            lines = [*self._potential(), *self.fold]
        elif modes.distance:
            lines = self._by_distance(program)
        else:
            lines = self._regular(program)
        if modes.inside == "epsiloncross":
            program.loop += ["crossed = cross", *self._cross()]
            lines = _branch("crossed", ["index = crossed", *self.fold], lines)
        program.final = [f"index = {count}", *self.numbering, *lines]
        return program

    def inside(self) -> IndexProgram:
        """Return the coloring of those that never do."""
        modes, program = self.modes, IndexProgram()
        if modes.potential:
            fixed = modes.inside if isinstance(modes.inside, int) else modes.potential.top
            lines = [f"index = {min(abs(fixed), 255)}", *([] if self.quick else self.fold)]
            if modes.inside == "epsiloncross":
                program.loop += self._cross()
                lines = _branch("cross", ["index = cross", *self.fold], lines)
        else:
            lines = self._interior(program, self.modes.periodicity != 0)
        if modes.distance and modes.distance.mode < 0 and not 1827 <= self.commands.release <= 1950:
            lines = _branch(self._slope(program), lines, [f"index = {-modes.distance.mode}"])
        program.final = lines
        return program

    def _potential(self) -> list[str]:
        assert self.modes.potential
        top, slope, _ = self.modes.potential
        # Fractint subtracts in single precision, which loses a fall below this.
        lost = float(np.spacing(np.float32(abs(top - 1.001)))) / 2
        return [
            "size = abs(re(z)) + abs(im(z))  # which overflows later than abs",
            "size = if(size < 1e300, log(if(size < 1e18, max(abs(z), 1), size)), 700)",
            f"fall = {slope:.12g} sqrt(2 size) exp(-{math.log(2) / 2:.12g} (index + 2))",
            f"index = min(max({top - 1} - ceil(fall - {lost:.3g}), 1), 255)",
        ]

    def _regular(self, program: IndexProgram) -> list[str]:
        modes = self.modes
        if isinstance(modes.outside, int):
            plain = [f"index = {modes.outside}", *(self.fold if self.quick else [])]
            return (
                _branch(self.attracted, self._varied(program), plain) if self.attracted else plain
            )
        return self._varied(program)

    def _varied(self, program: IndexProgram) -> list[str]:
        modes = self.modes
        if modes.decomp > 0:
            return self._decomposition() + self.fold
        lines = self._by_outside(program)
        if modes.biomorph >= 0:
            near = f"min(abs(re(z)), abs(im(z))) < {asked_bailout(self.commands, 4) ** 0.5:.12g}"
            lines += [f"index = if({near}, {modes.biomorph}, index)"]
        return lines + self.fold

    def _by_outside(self, program: IndexProgram) -> list[str]:
        match self.modes.outside:
            case "real" | "imag" as part:
                lines = [*_toward_zero(f"{part[:2]}(z)"), "index += shift + 7"]
            case "summ":
                lines = [*_toward_zero("re(z) + im(z)"), "index += shift"]
            case "mult":
                lines = ["index = if(im(z) == 0, index, floor(index (re(z)/im(z))))"]
            case "atan":
                lines = [self._angle("z")]
            case "tdis":
                program.loop += ["before_last = way", "way += abs(z - zprev)"]
                lines = ["index = floor(before_last)"]
            case "fmod":
                program.loop += ["before_last = small", self._small()]
                return [self._of_small("before_last")]
            case _:
                return []
        stray = int(self.commands.release >= 1961)
        return [*lines, f"index = if(1 <= index <= {self.commands.limit}, index, {stray})"]

    def _angle(self, z: str) -> str:
        """The small term puts a point on an axis or a diagonal into the color that begins there."""
        colors = 256 if self.commands.release > 2002 else 180
        return f"index = floor({colors} abs(arg({z}))/pi + 0.0001)"

    def _small(self) -> str:
        old = self.modes.inside == "fmod" and self.commands.release <= 2000
        size = _SIZES.get("" if old else self.commands.word("bailoutest"), "norm(z)")
        return f"small = if({size} < {self.modes.proximity:.12g}, {size}, small)"

    def _of_small(self, name: str) -> str:
        return f"index = floor({256 / max(self.modes.proximity, 1e-30):.12g} {name})"

    def _decomposition(self) -> list[str]:
        decomp = self.modes.decomp
        if decomp == 2 and self.commands.release >= 1827:
            return ["index = 1 + (im(z) < 0)"]
        sectors = 256 if decomp == 256 else min(max(2 ** (decomp.bit_length() - 1), 4), 128)
        return [
            f"sector = floor({sectors // 2 - 0.0001} abs(arg(z))/pi)",
            f"index = if(im(z) < 0, {sectors - 1} - sector, sector)",
            *["index = mod(index, 2)"] * (decomp == 2),
            *["index += 1"] * (decomp < 256),
        ]

    def _cross(self) -> list[str]:
        """The first point near an axis settles the color."""
        reach = f"{abs(self.modes.proximity):.12g}"
        across, up = f"abs(re(z)) < {reach}", f"abs(im(z)) < {reach}"
        found = f"if({across}, {_NEAR_Y_AXIS}, if({up}, {_NEAR_X_AXIS}, 0))"
        if self.modes.proximity < 0:
            found = f"if({across} or {up}, {self._count}, 0)"
        return [f"cross = if(cross, cross, {found})"]

    def _edge(self) -> str:
        """Return the distance within which a point counts as on the edge."""
        assert self.modes.distance
        _, thickness, screen = self.modes.distance
        stretch = abs(framing(self.commands, "-2/2/-1.5/1.5").stretch)
        if screen:
            return f"{thickness * max(stretch / (screen[0] - 1), 0.75 / (screen[1] - 1)):.6g} span"
        return f"{thickness * max(stretch, 1):.6g} span/width"

    def _slope(self, program: IndexProgram) -> str:
        """Carry Fractint's derivative, which is that of z^2 + c under any formula.

        Its unit is the edge's width. Return a test of whether it stayed small enough to go on.
        """
        reach = max(asked_bailout(self.commands, 4), DISTANCE_BAILOUT) + 3
        test = f"max(abs(re(slope)), abs(im(slope))) <= {2 * reach * math.log(reach):.6g}"
        program.init += [f"edge = {self._edge()}", "slope = edge"]
        program.loop += [f"slope = if({test}, 2 zprev slope{' + edge' * self.adds_one}, slope)"]
        return test

    def _by_distance(self, program: IndexProgram) -> list[str]:
        assert self.modes.distance
        mode, test = self.modes.distance.mode, self._slope(program)
        if mode > 1:
            frame, screen = framing(self.commands, "-2/2/-1.5/1.5"), self.modes.distance.screen
            turn = cmath.rect(1, math.radians(frame.rotation))
            row, column = turn * frame.stretch, turn * 0.75 * complex(frame.shear, frame.upward)
            wide = math.hypot((row - column).real, column.real)
            high = math.hypot((row - column).imag, row.imag)
            band = (wide * (screen[1] / screen[0] if screen else 0.75) + high) / mode
            value = f"(gap edge)^2/({band:.6g} span) + 1"
            if self.commands.word("olddemmcolors").startswith("y"):
                value = f"sqrt(gap edge/({band:.6g} span) + 1)"
            elif self.commands.release < 1827:
                value = f"sqrt({value})"
            away = [f"index = floor({value})"]
        else:
            away = self._regular(program)
        if mode > 0:
            watcher = IndexProgram()
            near = self._interior(watcher, False)
            program.init += watcher.init
            if self.modes.inside != "epsiloncross":  # which is watched in any case
                program.loop += watcher.loop
        else:
            near = [f"index = {-mode}"]
        gap = "gap = abs(z) abs(log(norm(z)))/abs(slope)"
        return [gap, *_branch(f"{test} and gap >= 1", away, near)]

    def _interior(self, program: IndexProgram, checked: bool) -> list[str]:
        """Fractint stops at a cycle if orbits are `checked`, and some modes show where."""
        inside, limit, count, z = self.modes.inside, self.commands.limit, self._count, "z"
        shown = checked and self.modes.periodicity < 0
        stale = self.stale_size and self.commands.release < 1826
        checked &= (
            shown or inside in ("atan", "fmod", "period") or (inside == "bof61" and not stale)
        )
        count, z = ("count", "point") if checked else (count, z)
        step, lines = [], [f"index = {limit}"]
        match inside:
            case "bof60" | "bof61" if stale:
                step = ["size = if(size, size, norm(z))", "touched = touched or not size"]
                lines = ["index = if(touched, 0, floor(75 sqrt(min(size, 100000))))"]
                if inside == "bof61":
                    lines = [f"index = (touched or size < 100000)*{2 - self.lead}"]
            case "bof60":
                program.init += ["least = 100000"]
                step, lines = ["least = min(least, norm(z))"], ["index = floor(75 sqrt(least))"]
            case "bof61":
                program.init += ["least = 100000"]
                step = [f"nearest = if(norm(z) < least, {count} + 1, nearest)"]
                step += ["least = min(least, norm(z))"]
                lines = ["index = nearest"]
            case "zmag":
                lines = [f"index = floor({limit // 2} norm(z)) + 1"]
            case "atan":
                step, lines = ["point = z"] * checked, [self._angle(z)]
            case "fmod":
                step, lines = [self._small()], [self._of_small("small")]
            case "epsiloncross":
                step, lines = self._cross(), [f"index = if(cross, cross, {limit})"]
            case "period" if checked:
                lines = [f"index = if(caught, count - saved_at, {limit})"]
            case "startrail":
                step, lines = self._star()
            case int():
                lines = [f"index = {inside}"]
        lines += [] if isinstance(inside, int) else self.fold
        program.loop += self._until_a_cycle(program, step) if checked else step
        return _branch("caught", [f"index = {_SHOWN_CYCLE}"], lines) if shown else lines

    def _star(self) -> tuple[list[str], list[str]]:
        """Find the first point in line with the origin and the orbit's first one."""
        step = [
            "tangent = im(z)/(re(z) + 0.000001)",
            f"first = if({self._count} == 1, tangent, first)",
            f"again = 1 < {self._count} <= {STAR_STEPS} and abs(tangent - first) < 0.05",
            f"star = if(again and not star, {self._count} - 1, star)",
        ]
        return step, [f"index = if(star, star, {STAR_STEPS} (abs(first) < 0.05))"]

    def _until_a_cycle(self, program: IndexProgram, step: list[str]) -> list[str]:
        """Each point is held against a saved one, and saves grow ever rarer.

        The checks begin as they do in Fractint after a pixel that was inside too.
        """
        commands, inside = self.commands, self.modes.inside
        saves = max(int(math.log10(commands.limit)), 4)
        first, stride, due = 2 * saves + 1, 2, " and mod(turn, 8) < 4"
        if inside == "period":
            first, stride, due = max(first, commands.limit // 5 * 4), 1, " and mod(turn, 32) < 16"
        elif inside in ("bof60", "bof61") and commands.release < 1826:
            first, saves, due = 1, 1, ""
        stretch = abs(framing(commands, "-2/2/-1.5/1.5").stretch)
        near = f"{min(stretch, 1) / 2 ** abs(self.modes.periodicity):.6g} span/width"
        program.init += [f"count = {-self.lead}", f"stride = {stride}", "left = 1"]
        save = ["saved = z", "saved_at = count", "stride *= if(left == 1, 2, 1)"]
        save += [f"left = if(left == 1, {saves}, left - 1)"]
        test = f"caught = max(abs(re(z - saved)), abs(im(z - saved))) < {near}"
        check = ["turn = count/stride", *_branch(f"turn == floor(turn){due}", save, [test])]
        return _branch("not caught", ["count += 1", *step, *_branch(f"count > {first}", check)])
