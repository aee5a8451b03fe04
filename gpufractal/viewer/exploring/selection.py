"""The ply that the editors work on: the base, or one of its layers."""

from __future__ import annotations

from collections.abc import Mapping

from gpufractal.scene.layers import LAYER_PREFIX, is_shared
from gpufractal.scene.scene import Scene
from gpufractal.schema.section import AUTO, plain
from gpufractal.viewer.background.messages import Offer
from gpufractal.viewer.exploring.explorer import Explorer

_FINAL = "system.final"


class Selection:
    """`scene`, `shown`, `offer` and `edit` are the explorer's, as they are for that ply."""

    def __init__(self, explorer: Explorer) -> None:
        self._explorer = explorer
        self._layer: int | None = None

    @property
    def layer(self) -> int | None:
        """None is the base, which is also selected while the chosen layer is undone."""
        exists = self._layer is not None and self._layer < len(self._explorer.scene.layers)
        return self._layer if exists else None

    def select(self, layer: int | None) -> None:
        self._layer = layer

    @property
    def scene(self) -> Scene:
        whole = self._explorer.scene
        return whole if (layer := self.layer) is None else whole.layer_scenes[layer]

    @property
    def shown(self) -> Scene | None:
        whole, layer = self._explorer.shown, self.layer
        if whole is None or layer is None:
            return whole
        return whole.layer_scenes[layer] if layer < len(whole.layers) else None

    @property
    def offer(self) -> Offer:
        whole, layer = self._explorer.offer, self.layer
        return whole.layers[layer] if layer is not None and layer < len(whole.layers) else whole

    def edit(self, changes: Mapping[str, object], gesture: object = None) -> bool:
        changes = {**changes, **self._freed_levels(changes)}
        return self._explorer.edit({self.key(k): value for k, value in changes.items()}, gesture)

    def overrides(self, key: str) -> bool:
        """Tell whether a layer is selected that does not inherit this key."""
        return self.layer is not None and self._explorer.scene.layers[self.layer].gives(key)

    def _freed_levels(self, changes: Mapping[str, object]) -> dict[str, object]:
        """The fixed levels of one coloring would leave another flat."""
        color = self.scene.color
        return {
            f"color.{levels}": AUTO
            for name, levels in (("by", "levels"), ("inside", "inside_levels"))
            if changes.get(f"color.{name}") not in (None, AUTO, self._coloring(name))
            and changes.get(f"color.{levels}") is None
            and (getattr(color, levels) != AUTO or self.layer is not None)
        }

    def _coloring(self, name: str) -> object:
        given, shown = getattr(self.scene.color, name), self.shown
        return getattr(shown.color, name) if given == AUTO and shown else given

    def put(self, changes: Mapping[str, object], gesture: object = None) -> bool:
        """Like `edit`, but a final transform replaces, and is not merged with, an inherited one."""
        if self.layer is None:
            return self.edit(changes, gesture)
        keys = {key: plain(value) for key, value in changes.items()}
        if isinstance(final := keys.get(_FINAL), Mapping) and not self.overrides("system.kind"):
            keys |= {_FINAL: False} | {f"{_FINAL}.{key}": value for key, value in final.items()}
        return self.edit(keys, gesture)

    def key(self, key: str) -> str:
        """Return what one of the ply's keys is called in the whole scene."""
        if (layer := self.layer) is None or is_shared(key) or key.startswith(LAYER_PREFIX):
            return key
        # A layer moves with the base unless it has a view of its own.
        if key.startswith("view.") and not self._explorer.scene.layers[layer].gives("view"):
            return key
        return f"{LAYER_PREFIX}{layer}.{key}"
