"""Reordering, copying and removing layers, with all else that names them by their numbers.

An `order` lists old numbers in their new places. It may repeat some, and leave some out.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from gpufractal.scene.animation import Keyframe
from gpufractal.scene.figure import CELLS, Sheet
from gpufractal.scene.layers import LAYER_PREFIX, NO_MASK, Blending, split_key
from gpufractal.schema.table import Table


def order_after(key: str, value: object, count: int) -> list[int] | None:
    """Return the layers that a change leaves, if it removes one or all of them."""
    if value is not None:
        return None
    if "." not in key:
        return []
    index, rest = split_key(key) or (count, "")
    return None if rest or index >= count else [n for n in range(count) if n != index]


def restacked_parts(parts: Mapping[str, Any], order: Sequence[int]) -> dict[str, Any]:
    """Return those fields of a scene that the order changes."""
    layers = (parts["layers"][old] for old in order)
    animation = parts["animation"]
    formulas = ((new, text) for key, text in animation.formulas.items for new in _keys(key, order))
    return {
        "layers": tuple(each.with_key("mask", _mask(each.blending.mask, order)) for each in layers),
        "keyframes": _keyframes(parts["keyframes"], order),
        "animation": replace(animation, formulas=Table(tuple(formulas))),
        "figure": replace(parts["figure"], sheet=_sheet(parts["figure"].sheet, order)),
        "record": tuple(
            entry._replace(key=key) for entry in parts["record"] for key in _keys(entry.key, order)
        ),
    }


def _mask(given: object, order: Sequence[int]) -> object:
    mask = Blending.settings()["mask"].parse(given)
    return order.index(mask) if isinstance(mask, int) and mask in order else NO_MASK


def _keys(key: str, order: Sequence[int]) -> list[str]:
    if (found := split_key(key)) is None:
        return [key]
    return [f"{LAYER_PREFIX}{new}.{found[1]}" for new, old in enumerate(order) if old == found[0]]


def _table(items: Iterable[tuple[str, object]], order: Sequence[int]) -> Table:
    pairs = ((new, value) for key, value in items for new in _keys(key, order))
    return Table(tuple((key, _value(key, value, order)) for key, value in pairs))


def _value(key: str, value: object, order: Sequence[int]) -> object:
    return _mask(value, order) if (split_key(key) or (0, ""))[1] == "mask" else value


def _sheet(sheet: Sheet, order: Sequence[int]) -> Mapping[str, object]:
    """A copy of a layer gets no axis, as a sheet has only two."""
    if sheet.names:
        return {CELLS: [dict(_table(cell.items(), order).items) for cell in sheet.changes()]}
    return {
        new: [_value(new, value, order) for value in values]
        for key, values in sheet.plain().items()
        for new in _keys(key, order)[:1]
    }


def _keyframes(keyframes: Sequence[Keyframe], order: Sequence[int]) -> tuple[Keyframe, ...]:
    """One that loses all its keys stays while anything moves, as its time may be the length."""
    new = tuple(replace(each, changes=_table(each.changes.items, order)) for each in keyframes)
    moved_before, moves = (any(k.changes.items for k in each) for each in (keyframes, new))
    return () if moved_before and not moves else new
