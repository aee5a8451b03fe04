"""The findings of an analysis, as plain data."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np


class Facts:
    def __init__(self, kind: str) -> None:
        self._values: dict[str, Any] = {"kind": kind}
        self._methods: dict[str, str] = {}
        self._notes: list[str] = []

    def add(self, key: str, value: object, method: str) -> None:
        self._values[key], self._methods[key] = _plain(value), method

    def note(self, text: str) -> None:
        if text not in self._notes:
            self._notes.append(text)

    def to_dict(self) -> dict[str, Any]:
        return {**self._values, "methods": self._methods, "notes": self._notes}


def _plain(value: object) -> object:
    """A complex number becomes [re, im], and what is not finite None, which JSON can hold."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, complex):
        value = [value.real, value.imag]
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float):
        return float(f"{value:.15g}") + 0.0 if math.isfinite(value) else None
    return value
