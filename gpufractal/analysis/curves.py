"""The facts of L-systems and other drawings, found without building the whole word."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from gpufractal.analysis.bounds import drawing_box
from gpufractal.analysis.facts import Facts
from gpufractal.errors import InputError
from gpufractal.scene.scene import Scene
from gpufractal.schema.section import settled
from gpufractal.systems.arithmetic import Arithmetic
from gpufractal.systems.shapes.drawing import Drawn, Node
from gpufractal.systems.shapes.lsystem.derivation import Derivation
from gpufractal.systems.shapes.lsystem.system import LSystem

LONGEST_WORD = 10_000
_MOST_LETTERS = 500
_DEPTHS = (48, 24, 6)  # each is compared with its double, a multiple of every short period away
_OTHER_SEEDS = 2
Yields = Mapping[str, Mapping[str, Any]]  # the letters that each letter becomes, on average


def drawing_facts(system: Drawn, scene: Scene, facts: Facts) -> None:
    if system.in_space:
        _add_model(system, scene.image.seed, facts)
        return
    drawing = system.drawing(Arithmetic(), "plain", scene.image.seed)
    facts.add("segments", drawing.lines, "drawn ones, with outlines and those drawn twice")
    if drawing.filled:
        facts.add("polygons", drawing.count - drawing.lines, "filled ones")
    facts.add("path_length", drawing.length, "of all segments together")
    facts.add("bbox", drawing_box(drawing), "of all corners, by branch and bound")


def _add_model(system: Drawn, seed: int, facts: Facts) -> None:
    model = system.model("plain", seed)
    lines, points = len(model.lines.tints), model.points
    facts.add("segments", lines, "drawn ones, with those drawn twice")
    if model.polygons:
        facts.add("polygons", model.count - lines, "filled ones")
    facts.add("path_length", model.length, "of all segments together")
    box = np.column_stack([points.min(axis=0), points.max(axis=0)])
    facts.add("bbox", box.ravel(), "of all corners")


def _parametric_facts(system: LSystem, scene: Scene, facts: Facts) -> None:
    depth = settled(system.depth)
    word = Derivation(system.productions, Arithmetic(), scene.image.seed).word(depth)
    if word.length <= LONGEST_WORD:
        text = "".join(
            name + (f"({','.join(f'{x:g}' for x in arguments)})" if arguments else "")
            for name, arguments in word.modules()
        )
        facts.add("word", text, f"the axiom, rewritten {depth} times")
    else:
        facts.note(f"the word is shown up to {LONGEST_WORD:,} modules; lower system.depth")
    facts.add("length", word.length, f"modules in the word at depth {depth}")
    facts.add("counts", dict(sorted(word.counts.items())), "of each module")
    try:
        drawing_facts(system, scene, facts)
    except InputError as error:
        facts.note(f"the drawing was not measured: {error}")


def lsystem_facts(system: LSystem, scene: Scene, facts: Facts) -> None:
    if system.turtle == "abop":
        _parametric_facts(system, scene, facts)
        return
    rules, depth = system.alternatives(), settled(system.depth)
    random = any(len(rule) > 1 for rule in rules.values())
    yields = _yields(system)
    counts: Mapping[str, Any] = Counter(system.symbols(system.axiom))
    lengths = [sum(counts.values())]
    for _ in range(depth):
        counts = _sum((count, yields[letter]) for letter, count in counts.items())
        lengths.append(sum(counts.values()))
    if random:
        facts.note("the rules are random, so length, counts and growth are expected values")
    elif lengths[-1] <= LONGEST_WORD:
        facts.add("word", _word(system), f"the axiom, rewritten {depth} times")
    else:
        facts.note(f"the word is shown up to {LONGEST_WORD:,} symbols; lower system.depth")
    facts.add("length", lengths[-1], f"symbols in the word at depth {depth}")
    facts.add("lengths", lengths, "at each depth from 0")
    facts.add("counts", dict(sorted(counts.items())), "of each symbol, by the substitution matrix")
    if len(yields) <= _MOST_LETTERS:
        facts.add("growth", _growth(yields), "spectral radius of the substitution matrix")
    if not any(counts.get(letter) for letter in system.drawing_symbols):
        facts.add("segments", 0, "no symbol of the word draws")
        return
    try:
        drawing_facts(system, scene, facts)
    except InputError as error:
        facts.note(f"the drawing was not measured: {error}")
    _add_dimension(system, scene.image.seed, random, facts)


def _sum(terms: Iterable[tuple[Any, Mapping[str, Any]]]) -> dict[str, Any]:
    total: dict[str, Any] = {}
    for factor, counts in terms:
        for letter, count in counts.items():
            total[letter] = total.get(letter, 0) + factor * count
    return total


def _yields(system: LSystem) -> Yields:
    """Cover the letters that the axiom leads to. Counts stay whole where no rule is random."""
    rules, yields, waiting = system.alternatives(), {}, list(system.symbols(system.axiom))
    while waiting:
        if (letter := waiting.pop()) not in yields:
            rule = rules.get(letter, [(1.0, letter)])
            yields[letter] = _sum(
                (p if len(rule) > 1 else 1, Counter(system.symbols(word))) for p, word in rule
            )
            waiting += yields[letter]
    return yields


def _growth(yields: Yields) -> float:
    matrix = np.array([[row.get(letter, 0) for letter in yields] for row in yields.values()], float)
    return float(np.abs(np.linalg.eigvals(matrix)).max()) if yields else 0.0


def _word(system: LSystem) -> str:
    rules = system.alternatives()

    @cache
    def grown(letter: str, depth: int) -> str:
        if not depth or letter not in rules:
            return letter
        return "".join([grown(part, depth - 1) for part in system.symbols(rules[letter][0][1])])

    return "".join(grown(letter, settled(system.depth)) for letter in system.symbols(system.axiom))


def _add_dimension(system: LSystem, seed: int, random: bool, facts: Facts) -> None:
    for depth in _DEPTHS[-1:] if random else _DEPTHS:
        try:
            dimension = _dimension(system, seed, depth)
            seeds = range(seed + 1, seed + 1 + _OTHER_SEEDS * random)
            others = [_dimension(system, seed, depth // 2)]
            others += [_dimension(system, other, depth) for other in seeds]
        except (InputError, ArithmeticError):
            continue
        if dimension is None:
            facts.note("the drawing does not grow by a steady factor, so it has no dimension")
            return
        method = "log(growth of the segments) / log(growth of the size in steps)"
        facts.add("dimension", dimension, f"{method}, from depth {depth} to {2 * depth}")
        error = 2 * max(math.inf if other is None else abs(other - dimension) for other in others)
        method = "twice its change from half those depths" + ", or with another seed" * random
        facts.add("dimension_error", round(error, 6), method)
        facts.note("where the curve runs over itself, its dimension is only an upper bound")
        return


def _dimension(system: LSystem, seed: int, depth: int) -> float | None:
    early, late = (
        replace(system, depth=n).drawing(Arithmetic(), "plain", seed) for n in (depth, 2 * depth)
    )
    spread = _spread(early, late)
    if not (spread > 0.05 * depth and early.lines):
        return None
    return round((math.log(late.lines) - math.log(early.lines)) / spread, 6)


def _spread(early: Node, late: Node) -> float:
    """Return the logarithm of the growth in size, measured in mean steps."""
    widths = [float(np.abs(node.hull[:, None] - node.hull).max()) for node in (early, late)]
    chords = [float(abs(node.ends[1] - node.ends[0])) for node in (early, late)]
    # The ends are exact, where the hull is not; but those of a closed curve tell nothing.
    is_open = all(chord > 0.2 * width for chord, width in zip(chords, widths, strict=True))
    before, after = chords if is_open else widths
    ratio = after / before * early.step / late.step
    return math.log(ratio) if 0 < ratio < math.inf else 0.0
