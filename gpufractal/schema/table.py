"""An immutable table."""

from dataclasses import dataclass
from typing import Any

from gpufractal.schema.section import plain


@dataclass(frozen=True)
class Table:
    items: tuple[tuple[str, Any], ...] = ()

    def plain(self) -> dict[str, Any]:
        return {key: plain(value) for key, value in self.items}
