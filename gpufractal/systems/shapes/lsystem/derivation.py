"""Rewriting modules that carry arguments. Equal ones are rewritten once for each depth."""

from __future__ import annotations

import math
import zlib
from bisect import bisect
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import accumulate, islice
from random import Random
from typing import Any

from gpufractal.errors import InputError, quoted
from gpufractal.formula.evaluate import evaluator
from gpufractal.formula.tree import Node
from gpufractal.schema.section import SettingError
from gpufractal.systems.arithmetic import Arithmetic
from gpufractal.systems.shapes.lsystem.contexts import Contexts, Module
from gpufractal.systems.shapes.lsystem.notation import Production

MOST_MODULES = 300_000  # that are worked out one by one
VARIANTS = 32  # of each module at each level, where productions are random
_ROUNDING_BITS = 14  # arguments that differ only in so many last bits count as equal


@dataclass(frozen=True, eq=False)
class Productions:
    axiom: Production
    rules: tuple[Production, ...]
    ignored: frozenset[str]  # in contexts
    depth: int | None
    angle: str | None

    @cached_property
    def made(self) -> frozenset[tuple[str, int]]:
        """The name of each module that may occur, with its number of arguments."""
        words = (each.successor for each in (self.axiom, *self.rules))
        return frozenset((name, len(arguments)) for word in words for name, arguments in word)

    @cached_property
    def names(self) -> frozenset[str]:
        return frozenset(name for name, _ in self.made)


class Subword:
    """What a module has grown into."""

    def __init__(self, parts: Sequence[Module | Subword]) -> None:
        self.parts = parts
        self.length: int = sum([p.length if isinstance(p, Subword) else 1 for p in parts])

    @cached_property
    def counts(self) -> dict[str, int]:
        counts: dict[str, int] = {}
        for part in self.parts:
            for name, count in part.counts.items() if isinstance(part, Subword) else [(part[0], 1)]:
                counts[name] = counts.get(name, 0) + count
        return counts

    def modules(self) -> Iterator[Module]:
        for part in self.parts:
            if not isinstance(part, Subword):
                yield part
            elif part.length:
                yield from part.modules()


def too_long(why: str = "") -> SettingError:
    cause = f"more than {MOST_MODULES:,} modules would have to be worked out one by one"
    return SettingError("system.depth", f"{cause}{why}; lower it")


class Derivation:
    def __init__(self, productions: Productions, numbers: Arithmetic, seed: int) -> None:
        self._productions, self._numbers, self._seed = productions, numbers, seed
        self._rules: dict[tuple[str, int], list[Production]] = {}
        for rule in sorted(productions.rules, key=lambda each: not each.has_context):
            name, formals = rule.predecessor
            self._rules.setdefault((name, len(formals)), []).append(rule)
        self._is_random = any(rule.chance is not None for rule in productions.rules)
        self._makers: dict[Production, Callable[..., Sequence[Any]]] = {}
        self._grown: dict[tuple[object, ...], Module | Subword] = {}
        self._bits = getattr(numbers.exact(Fraction(1)), "precision", 53) - _ROUNDING_BITS
        self._work, self._luck = 0, Random(seed)
        self._words = [self._successor(productions.axiom, ())]  # written out, for contexts

    def word(self, depth: int) -> Subword:
        if not any(rule.has_context for rule in self._productions.rules):
            return self._subword(self._words[0], depth, "")
        while len(self._words) <= depth:
            self._words.append(self._rewritten(self._words[-1]))
        return Subword(self._words[depth])

    def _subword(self, modules: list[Module], depth: int, lineage: object) -> Subword:
        parts: list[Module | Subword] = list(modules)
        for place, module in enumerate(modules if depth else ()):
            name, arguments = module
            if (name, len(arguments)) not in self._rules:
                continue
            variant = self._hash(lineage, depth, place) % VARIANTS if self._is_random else 0
            key = (name, tuple([_rounded(x, self._bits) for x in arguments]), depth, variant)
            if (grown := self._grown.get(key)) is None:
                own = (name, variant)
                luck = Random(self._hash(own, depth)) if self._is_random else self._luck
                candidates = [(rule, arguments) for rule in self._rules[name, len(arguments)]]
                made = self._apply(candidates, luck)
                grown = self._grown[key] = (
                    module if made is None else self._subword(made, depth - 1, own)
                )
            parts[place] = grown
        return Subword(parts)

    def _hash(self, *parts: object) -> int:
        return zlib.crc32(repr((self._seed, parts)).encode())

    def _rewritten(self, word: list[Module]) -> list[Module]:
        contexts, result = Contexts(word, self._productions.ignored), []
        for place, module in enumerate(word):
            candidates = []
            for rule in self._rules.get((module.name, len(module.arguments)), ()):
                left = contexts.left(place, rule.left)
                if left is not None and (right := contexts.right(place, rule.right)) is not None:
                    candidates.append((rule, left + module.arguments + right))
            made = self._apply(candidates, self._luck) if candidates else None
            self._spend(made is None)
            result += [module] if made is None else made
        return result

    def _apply(
        self, candidates: list[tuple[Production, tuple[Any, ...]]], luck: Random
    ) -> list[Module] | None:
        """Take the first whose condition holds; if it has a chance, draw among those that do."""
        fitting = (each for each in candidates if self._value(each[0].condition, *each))
        if (chosen := next(fitting, None)) is None:
            return None
        if chosen[0].chance is not None:
            alike = (e for e in fitting if e[0].has_context == chosen[0].has_context)
            drawn = [chosen, *(each for each in alike if each[0].chance is not None)]
            weights = [self._value(each[0].chance, *each) for each in drawn]
            sums = list(accumulate(weights))
            if min(weights) < 0 or not sums[-1]:
                raise _fault(*chosen, "probabilities must not be negative, nor all 0")
            chosen = drawn[bisect(sums, luck.random() * sums[-1])]
        return self._successor(*chosen)

    def _value(self, tree: Node | None, rule: Production, values: tuple[Any, ...]) -> float:
        """Decisions follow the same few digits at any precision, so that a zoom changes none."""
        if tree is None:
            return 1.0
        rough = [float(f"{float(value):.12g}") for value in values]
        if not math.isfinite(value := float(evaluator([tree], rule.formals, "real")(*rough)[0])):
            raise _fault(rule, values, "its condition or probability is no finite number")
        return value

    def _spend(self, modules: int) -> None:
        self._work += modules
        if self._work > MOST_MODULES:
            raise too_long(", as their arguments or contexts differ")

    def _successor(self, rule: Production, values: tuple[Any, ...]) -> list[Module]:
        self._spend(len(rule.successor) or 1)
        if rule not in self._makers:
            self._makers[rule] = self._maker(rule)
        results = self._makers[rule](*values)
        if not all(map(math.isfinite, results)):
            raise _fault(rule, values, "an argument is no finite real number")
        each = iter(results)
        return [Module(name, tuple(islice(each, len(trees)))) for name, trees in rule.successor]

    def _maker(self, rule: Production) -> Callable[..., Sequence[Any]]:
        trees = [tree for template in rule.successor for tree in template.arguments]
        if not trees:
            return lambda *_: ()
        if self._numbers.dtype is not object:
            in_floats = evaluator(trees, rule.formals, "real")
            return lambda *values: [float(value) for value in in_floats(*values)]
        from gpufractal.formula.precise import precise_evaluator

        exactly = precise_evaluator(trees, rule.formals)
        return lambda *values: [math.nan if z.imag else z.real for z in exactly(*values)]


def _rounded(value: Any, bits: int) -> object:
    if not isinstance(value, float):
        return type(value)(value, bits)
    mantissa, exponent = math.frexp(value)
    return math.ldexp(round(mantissa * 2**bits), exponent - bits - 1)


def _fault(rule: Production, values: Sequence[Any], cause: str) -> InputError:
    pairs = ", ".join(f"{n} = {float(x):g}" for n, x in zip(rule.formals, values, strict=True))
    key = "rules" if rule.predecessor.name else "axiom"
    return SettingError(f"system.{key}", f"{quoted(rule.text)}: {cause}{pairs and f' at {pairs}'}")
