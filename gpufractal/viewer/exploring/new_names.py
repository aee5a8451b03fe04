"""Typing into a formula, whose new names become parameters."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise

from gpufractal.animation.keying import carried
from gpufractal.errors import InputError
from gpufractal.formula.tokens import FormulaError, Unknown, tokenize
from gpufractal.scene.scene import Scene
from gpufractal.schema.constants import MAX_PARAMETERS
from gpufractal.viewer.exploring.explorer import Explorer
from gpufractal.viewer.exploring.mistakes import formula_error_in

_OWNER = re.compile(r"(layer\.\d+\.)?(system\.variations\.[^.]+(?=\.)|[^.]+)")
_EXPONENT, _FACTOR, _TERM, _BOUND = 2, 1, 0.25, 2
_SMALLER = 0.5  # for a rule that must contract
_SIGNS = ("+", "-")
_NO_PRODUCT = (*_SIGNS, "newline", "end", ";", "=", ",")
_STRANGER = "unheard_of"


class Typing:
    """One visit to a field. It is one step to undo, and keeps only the names that it ends with."""

    def __init__(self, explorer: Explorer, key: str, value: object) -> None:
        self._explorer, self._key = explorer, key
        self._applied: list[tuple[object, Mapping[str, float]]] = [(value, {})]
        self._first, self._keyframes = explorer.scene, explorer.scene.keyframes
        self.insisted: set[str] = set()  # parameters, though they look like slips

    def apply(self, value: object, joined: bool = True) -> None:
        """Raises InputError. Unless it is `joined` to the rest, this is a step of its own."""
        try:
            scene, names = self._adopting(value)
        except InputError as error:
            self._retreat(str(value), formula_error_in(error))
            raise
        self._go_to(scene, joined)
        self._applied.append((value, names))

    def _go_to(self, scene: Scene, joined: bool) -> None:
        explorer, first = self._explorer, self._first
        if first.keyframes and scene.keyframes == self._keyframes:
            # Keyframes take in each new name, so they start again from what they were.
            scene = carried(first, replace(scene, keyframes=first.keyframes))
            self._keyframes = scene.keyframes
        explorer.history.hold_gesture()
        explorer.go_to(scene, self if joined else None)

    def _with(self, value: object, names: Mapping[str, float]) -> Scene:
        table = params_beside(self._key)
        params = {**dict.fromkeys(self._applied[-1][1]), **names}
        changes = {f"{table}.{name}": number for name, number in params.items()}
        return self._explorer.scene.replace({self._key: value, **changes})

    def _adopting(self, value: object) -> tuple[Scene, dict[str, float]]:
        names: dict[str, float] = {}
        first_error: InputError | None = None
        while True:
            try:
                return self._with(value, names), names
            except InputError as error:
                found, first_error = formula_error_in(error), first_error or error
                if found and found.unknown and len(names) < MAX_PARAMETERS:
                    if found.unknown.word in names:  # this text cannot read parameters
                        raise first_error from first_error.__context__
                    if _is_meant(found.unknown, str(value), self.insisted):
                        names[found.unknown.word] = first_value(found)
                        continue
                if names and not found:
                    with suppress(InputError):
                        names = dict.fromkeys(names, _SMALLER)
                        return self._with(value, names), names
                raise

    def _retreat(self, text: str, error: FormulaError | None) -> None:
        """Take back the names that have turned out to be the beginnings of other words."""
        words = set(re.findall(r"[^\W\d]\w*", text))
        words -= {error.unknown.word} if error and error.unknown else set()
        value, names = next(each for each in reversed(self._applied) if each[1].keys() <= words)
        if names != self._applied[-1][1]:
            with suppress(InputError):
                self._go_to(self._with(value, names), True)
                self._applied.append((value, names))


def _is_meant(unknown: Unknown, text: str, insisted: Collection[str]) -> bool:
    is_slip = unknown.is_called or unknown.runs_together or unknown.word == text.strip()
    return unknown.word in insisted or not is_slip


def params_beside(key: str) -> str:
    """Return the key of the parameters that the formula under some key can read."""
    owner = _OWNER.match(key)
    return f"{owner[0] if owner else key}.params"


def first_value(error: FormulaError) -> float:
    """Return a value for an unknown name that suits the place where it stands."""
    tokens = tokenize(error.formula, program=True)
    index = next(n for n, token in enumerate(tokens) if token.start == error.column - 1)
    before, after = ["newline", *(token.kind for token in tokens[:index])], tokens[index + 1].kind
    if ("^", "(") in pairwise(before[-3:]) or before[-1] == "^" or before[-2:] == ["^", "-"]:
        return _EXPONENT
    if before[-1] in ("<", "<=", ">", ">="):
        return _BOUND
    stands_alone = before[-1] in (*_NO_PRODUCT, "(") and after in (*_NO_PRODUCT, ")")
    return _TERM if stands_alone and (before[-1] in _SIGNS or after in _SIGNS) else _FACTOR


def vocabulary_at(scene: Scene, key: str, text: str, is_program: bool) -> Unknown | None:
    """Return what the parser knows in a field, by trying a word that it cannot know there.

    None if the field holds no formula.
    """
    try:
        scene.replace({key: f"z = {_STRANGER}" if is_program else f"{_STRANGER} + {text}"})
    except InputError as error:
        if (found := formula_error_in(error)) and found.unknown:
            return found.unknown
    return None
