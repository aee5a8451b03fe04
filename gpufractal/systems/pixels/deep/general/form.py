"""An iteration in elementary functions, with its differences and its Jacobian."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property, lru_cache

from gpufractal.formula.calculus import differentials, mul
from gpufractal.formula.differences import CURVED, Differences, excess_of, slope_of
from gpufractal.formula.elementary import elementary
from gpufractal.formula.routines import Layout
from gpufractal.formula.tree import (
    IMAGINARY_UNIT,
    ONE,
    ZERO,
    Call,
    Name,
    Node,
    call,
    names_in,
    walk,
)
from gpufractal.systems.pixels.iteration import ACROSS, NO_PICTURE, UP, Iteration, X, Y

MAX_MOVING = 12  # reals that differ among pixels; a skip is a square matrix of that side
MAX_NODES = 600  # of a step in elementary functions; each costs a shader some thirty operations
PIXEL_OFFSET, VALUE = Name("@offset"), "@value "
AXES = {X.name: call("re", PIXEL_OFFSET), Y.name: call("im", PIXEL_OFFSET)}


class Transition:
    """The start or the step, as the new value of each variable."""

    def __init__(self, form: GeneralForm, trees: Sequence[Node], inputs: Sequence[str]) -> None:
        """Trees beyond the variables' own are only looked at. `inputs` are the moving variables."""
        self.trees, self.inputs = tuple(trees), tuple(inputs)
        self.results = [trees[form.iteration.variables.index(name)] for name in form.moving]
        changes: dict[str, Node] = {name: Name(name) for name in inputs}
        values = {name: Name(VALUE + name) for name in inputs}
        self.differences = Differences(trees, changes | AXES, values)
        # One row of rates for each real of the inputs, and then of the pixel.
        directions: list[tuple[str, Node]] = [
            (name, unit) for name in inputs for unit in (ONE, IMAGINARY_UNIT)[: form.parts(name)]
        ]
        self.jacobian: list[tuple[Node, ...]] = []
        for name, unit in (*directions, (X.name, ONE), (Y.name, ONE)):
            if form.iteration.holomorphic and (unit != ONE or name == Y.name):
                self.jacobian.append(tuple(mul(IMAGINARY_UNIT, rate) for rate in self.jacobian[-1]))
            else:
                rates = differentials(self.results, {name: unit}, "complex")
                self.jacobian.append(elementary(rates, form.reals, "complex"))

    @cached_property
    def moving_calls(self) -> list[Call]:
        nodes = walk(*self.trees)
        return [node for node in nodes if isinstance(node, Call) and self.differences.moves(node)]

    @cached_property
    def measured(self) -> list[Node]:
        """The subtrees whose sizes tell how far the transition stays linear."""
        found: list[Node] = []
        for node in self.moving_calls:
            if node.function in CURVED:
                argument = node.arguments[-1]
                found += [argument, slope_of(node)]
                found += [call("im", argument)] * (node.function in ("log", "sqrt"))
            elif node.function == "floor":
                found.append(excess_of(node))
            elif node.function in ("mul", "lt", "eq", "if"):
                found += node.arguments[: 2 if node.function == "mul" else 1]
        return found


class GeneralForm:
    def __init__(self, iteration: Iteration, layout: Layout) -> None:
        self.iteration = iteration
        self.moving = [name for name in iteration.variables if name not in iteration.counters]
        self.reals = {X.name, Y.name, *NO_PICTURE, *(n for n, paired in layout if not paired)}
        self.reals |= {name for name in iteration.variables if not iteration.is_complex(name)}
        self.size = sum(map(self.parts, self.moving))
        # The variable of each real of the state.
        self.real_names = [name for name in iteration.variables for _ in range(self.parts(name))]
        self.point_size = len(self.real_names)
        self.visible = sum(map(self.parts, iteration.variables[: iteration.visible]))
        watched = (iteration.ending or ZERO, iteration.closing[0] if iteration.closing else ZERO)
        self.step_trees = elementary((*iteration.step, *watched), self.reals, iteration.domain)

        self.names = names_in(*iteration.start, *self.step_trees)

    def parts(self, name: str) -> int:
        return 1 + self.iteration.is_complex(name)

    @cached_property
    def start(self) -> Transition:
        return Transition(
            self, elementary(self.iteration.start, self.reals, self.iteration.domain), ()
        )

    @cached_property
    def step(self) -> Transition:
        """Its last two trees tell whether an orbit ends, and the quantity that closes it."""
        return Transition(self, self.step_trees, self.moving)

    @cached_property
    def obstacle(self) -> str | None:
        if self.names & {ACROSS.name, UP.name}:
            return "perturbation does not follow a formula that reads the column or the row"
        if self.size > MAX_MOVING:
            return f"perturbation follows at most {MAX_MOVING // 2} complex variables"
        if len(list(walk(*self.step_trees))) > MAX_NODES:
            return f"perturbation takes steps of at most {MAX_NODES} elementary operations"
        return None

    @cached_property
    def has_one_map(self) -> bool:
        return not names_in(*self.step.results) & AXES.keys()

    @cached_property
    def has_exponential(self) -> bool:
        return any(node.function == "exp" for node in self.step.moving_calls)

    @cached_property
    def may_cancel(self) -> bool:
        """Whether the variables meet in a sum, whose linear terms vanish at a critical point."""
        return any(
            node.function in ("add", "sub")
            and all(names_in(part).intersection(self.moving) for part in node.arguments)
            for node in walk(*self.step.results)
            if isinstance(node, Call)
        )


@lru_cache(maxsize=32)
def general_form(iteration: Iteration, layout: Layout) -> GeneralForm:
    return GeneralForm(iteration, layout)
