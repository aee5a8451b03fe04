"""Write formula trees as GLSL statements over the types of `shaders/lib/lanes.glsl`."""

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np

from gpufractal.formula import multifloat
from gpufractal.formula.arithmetic import DirectArithmetic
from gpufractal.formula.branches import WORTH_A_BRANCH, Guard, guards_of, in_runs
from gpufractal.formula.forms import TWINS, Spelling, form_of
from gpufractal.formula.graph import Value
from gpufractal.formula.lower import lower
from gpufractal.formula.tree import Domain, Node

# Trusted GLSL expressions of type `real`: one for a real value, two for a complex one.
Slot = tuple[str, ...]
_THIRD_FLOAT_COST = 3
# In additions. Longer code is cut into sections: see `shaders/lib/lanes.glsl`.
_LONGEST_UNCUT, _SECTION_COST = 3000, 1000
_Run = tuple[Guard, list[Value]]
_BLANKS = {"real": "real(0)", "int": "0", "mask": "mask(0)", "multi": "MULTI(0, 0)"}


@dataclass(frozen=True)
class Code:
    """Statements for the body of a function."""

    text: str
    cost: int  # roughly, in additions of the same precision
    includes: tuple[str, ...] = ("lib/math.glsl",)  # the least of the library that `text` needs
    # What never changes from call to call: global variables, and statements that fill them once.
    declarations: str = ""
    preparation: str = ""


def emit(
    assignments: Sequence[tuple[Slot, Node]],
    names: Mapping[str, Slot],
    domain: Domain,
    *,
    arithmetic: DirectArithmetic,
    lows: Mapping[str, str] | None = None,
    wide_division: bool = True,
    prefix: str = "t",
    is_steady: Callable[[str], bool] | None = None,
) -> Code:
    """Compute every tree, then assign each to its slot; a slot of one part takes the real part.

    Without `wide_division`, a complex divisor's squared modulus has to be representable.
    Temporaries are named `prefix` and a number. What follows from the inputs that `is_steady`
    accepts is left to the preparation.

    In multi-float, `lows` gives the low part of each input and target that has one. Only what
    those targets need is worked out in pairs; so is a target whose low part is "", to be dropped.
    A third float is the low part of a low part.
    """
    trees = [tree for _, tree in assignments]
    graph, results = lower(trees, names, domain, wide_division=wide_division)
    stores = [
        store
        for (slot, _), result in zip(assignments, results, strict=True)
        for store in zip(slot, (result.x, result.y), strict=False)
    ]
    needed = graph.needed_for(value for _, value in stores)
    computed = [value for value in needed if value.constant is None]
    lows = lows if lows and arithmetic.multifloat else {}
    paired = multifloat.paired(needed, (value for target, value in stores if target in lows))
    names_of = {value: f"{prefix}{index}" for index, value in enumerate(computed)}
    writer = StatementWriter(names_of, arithmetic, paired, lows)
    outputs = [value for _, value in stores]
    steady = _steady(computed, is_steady) if is_steady else []
    # Inputs cost nothing, so both parts read them.
    held = {value for value in steady if value.operands}
    moving = [value for value in computed if value not in held]
    guards = guards_of(
        needed, outputs, graph.conditions, lambda v: writer.cost(v) * (v not in held)
    )
    held &= {*outputs, *(operand for value in moving for operand in writer.read_by(value))}
    preparation, once = writer.statements(steady if held else [], held)
    runs = in_runs({value: guards[value] for value in moving})
    lines, forms = writer.in_sections(runs, outputs)
    for target, value in stores:
        lines.append(f"{target} = {writer.plain(value)};")
        for low, part in zip(writer.lows_of(target), ("low", "tail"), strict=False):
            lines += [f"{low} = {writer.pair(value)}.{part};"] * bool(low)
    libraries = sorted({f"lib/{form.library}.glsl" for form in forms + once if form.library})
    return Code(
        "".join(f"{line}\n" for line in lines),
        sum(form.double_cost if arithmetic.double else form.float_cost for form in forms)
        * (_THIRD_FLOAT_COST if arithmetic.lows == 2 else 1),
        ("lib/lanes.glsl", *libraries),
        "".join(f"{writer.declaration(value)};\n" for value in steady if value in held),
        "".join(f"{line}\n" for line in preparation),
    )


def _steady(values: Sequence[Value], is_steady: Callable[[str], bool]) -> list[Value]:
    found: dict[Value, None] = {}
    for value in values:
        follows = all(part in found or part.constant is not None for part in value.operands)
        if follows if value.operands else is_steady(value.expression):
            found[value] = None
    return list(found)


def literal(number: float, *, double: bool) -> str:
    """The nearest number of the precision, as a scalar expression."""
    with np.errstate(over="ignore", under="ignore"):
        rounded = number if double else float(np.float32(number))
    if math.isfinite(rounded):
        return f"{rounded!r}lf" if double else repr(float(f"{rounded:.9g}"))
    pattern = "7fc00000" if math.isnan(rounded) else "7f800000" if rounded > 0 else "ff800000"
    return f"uintBitsToFloat(0x{pattern}u)"


@dataclass(frozen=True)
class StatementWriter:
    names: Mapping[Value, str]  # of all but the constants
    arithmetic: DirectArithmetic
    paired: Collection[Value]  # those that are worked out in multi-float
    lows: Mapping[str, str]

    def form_of(self, value: Value) -> tuple[Spelling, tuple[Value, ...]]:
        return multifloat.paired_form_of(value) if value in self.paired else form_of(value)

    def cost(self, value: Value) -> int:
        return self.form_of(value)[0].float_cost if value.operands else 0

    def type_of(self, value: Value) -> str:
        if value.operands:
            return self.form_of(value)[0].type
        return "multi" if value in self.paired else "real"

    def declaration(self, value: Value) -> str:
        return f"{self.type_of(value)} {self.names[value]}"

    def read_by(self, value: Value) -> tuple[Value, ...]:
        return (*value.operands, *self.form_of(value)[1]) if value.operands else ()

    def plain(self, value: Value) -> str:
        """The value as a `real` or a `mask`."""
        if value.constant is not None:
            return f"real({literal(value.constant, double=self.arithmetic.double)})"
        return self.names[value] + ".high" * (self.type_of(value) == "multi")

    def pair(self, value: Value) -> str:
        """The value as a `multi` or a `mask`."""
        if value.constant is None and self.type_of(value) != "real":
            return self.names[value]
        lows = self.arithmetic.lower_parts(value.constant or 0.0)
        return _joined(self.plain(value), [f"real({literal(low, double=False)})" for low in lows])

    def lows_of(self, expression: str) -> list[str]:
        """Name the floats that follow an input or a target; "" for one that it lacks."""
        low = self.lows.get(expression, "")
        return [low, self.lows.get(low, "")][: self.arithmetic.lows]

    def in_sections(
        self, runs: Sequence[_Run], outputs: Collection[Value]
    ) -> tuple[list[str], list[Spelling]]:
        """Write all the runs. Each section but the last hands on what is read after it."""
        written: list[list[str]] = []
        forms: list[Spelling] = []
        wanted = set(outputs)
        for section in reversed(self._sections(runs)):
            lines: list[str] = []
            for guard, run in section:
                more, used = self.guarded(guard, run)
                lines += more
                forms += used
            if written:
                kept = [value for _, run in section for value in run if value in wanted]
                lines = [
                    *(f"{self.declaration(value)}_kept;" for value in kept),
                    "BEGIN_SECTION",
                    *lines,
                    *(f"{self.names[value]}_kept = {self.names[value]};" for value in kept),
                    "END_SECTION",
                    *(f"{self.declaration(value)} = {self.names[value]}_kept;" for value in kept),
                ]
            written.append(lines)
            for guard, run in section:
                wanted.update(dict(guard), *map(self.read_by, run))
        return [line for lines in reversed(written) for line in lines], forms

    def _sections(self, runs: Sequence[_Run]) -> list[list[_Run]]:
        if sum(self.cost(value) for _, run in runs for value in run) <= _LONGEST_UNCUT:
            return [list(runs)]
        sections, cost = [list[_Run]()], 0
        for guard, run in runs:
            sections[-1].append((guard, part := list[Value]()))
            twins, placed = _twins(run), set[Value]()
            for value in (value for value in run if value not in placed):
                if cost >= _SECTION_COST:
                    sections.append([(guard, part := [])])
                    cost = 0
                part += (together := twins.get(value, (value,)))
                placed.update(together)
                cost += sum(map(self.cost, together))
        return sections

    def guarded(self, guard: Guard, run: Sequence[Value]) -> tuple[list[str], list[Spelling]]:
        """Skip a costly run where no lane takes its side. Its values are then chosen by none."""
        if not guard or sum(map(self.cost, run)) < WORTH_A_BRANCH:
            return self.statements(run)
        sides = (
            self.names[test] if side else f"negate({self.names[test]})" for test, side in guard
        )
        test = reduce("both({}, {})".format, sides)
        lines, forms = self.statements(run, declared=run)
        blanks = [f"{self.declaration(value)} = {_BLANKS[self.type_of(value)]};" for value in run]
        return [*blanks, f"if (some({test})) {{", *lines, "}"], forms

    def statements(
        self, values: Sequence[Value], declared: Collection[Value] = ()
    ) -> tuple[list[str], list[Spelling]]:
        """Work out each value; also return the form of every operation that this takes."""
        lines: list[str] = []
        forms: list[Spelling] = []
        known, done = set(declared), set[Value]()
        twins = _twins([value for value in values if value in self.paired])
        twins |= _twins([value for value in values if value not in self.paired])
        for value in values:
            target = self.names[value] if value in known else self.declaration(value)
            paired = value in self.paired
            read = self.pair if paired else self.plain
            if value.operation == "input":
                high = value.expression
                lines.append(f"{target} = {_joined(high, self.lows_of(high)) if paired else high};")
            elif value not in twins:
                form, operands = self.form_of(value)
                forms.append(form)
                lines.append(f"{target} = {form.template.format(*map(read, operands))};")
            elif value not in done:
                first, second = twins[value]
                done |= {first, second}
                forms.append(
                    (multifloat.TWINS if paired else TWINS)[first.operation, second.operation]
                )
                lines += [f"{self.declaration(t)};" for t in (first, second) if t not in known]
                arguments = map(read, (*value.operands, first, second))
                lines.append(forms[-1].template.format(*arguments) + ";")
        return lines, forms


def _joined(high: str, lows: Sequence[str]) -> str:
    parts = ", ".join(part or "real(0.0)" for part in (high, *lows))
    return f"{'triple' if len(lows) == 2 else 'multi'}({parts})"


def _twins(values: Sequence[Value]) -> dict[Value, tuple[Value, Value]]:
    calls = {(value.operation, value.operands): value for value in values}
    twins = {}
    for first, second in TWINS:
        for value in values:
            if value.operation == first and (twin := calls.get((second, value.operands))):
                twins[value] = twins[twin] = (value, twin)
    return twins
