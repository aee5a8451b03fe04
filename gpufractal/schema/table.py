"""Immutable tables."""

from collections.abc import ItemsView, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

from gpufractal.schema.section import plain

T = TypeVar("T")


class Named(Mapping[str, T]):
    """Values by name, in any order."""

    def __init__(self, values: Mapping[str, T] | None = None) -> None:
        self._values = dict(values or {})

    def __getitem__(self, name: str) -> T:
        return self._values[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __contains__(self, name: object) -> bool:
        return name in self._values

    def items(self) -> ItemsView[str, T]:
        return self._values.items()

    def __eq__(self, other: object) -> bool:
        return self._values == other._values if isinstance(other, Named) else super().__eq__(other)

    def __hash__(self) -> int:
        return hash(frozenset(self._values.items()))

    def __repr__(self) -> str:
        return repr(plain(self._values))


@dataclass(frozen=True)
class Table:
    """Values by name, in the order given."""

    items: tuple[tuple[str, Any], ...] = ()

    def plain(self) -> dict[str, Any]:
        return {key: plain(value) for key, value in self.items}
