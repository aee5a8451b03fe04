"""What the list of layers does to a scene. Each change selects the layer that it concerns."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

from gpufractal.errors import InputError
from gpufractal.scene.layers import LAYER_PREFIX, MAX_LAYERS, NO_MASK, Layer, is_shared, masks_among
from gpufractal.scene.scene import Scene, base_of, restacked
from gpufractal.schema.section import AUTO, plain
from gpufractal.viewer.background.messages import Offer
from gpufractal.viewer.exploring.explorer import Explorer
from gpufractal.viewer.exploring.selection import Selection

_TEXTURES = ("stripes", "trap", "triangle", "curvature", "exponential", "field_lines", "distance")
# Under `overlay`, grays model the colors below, and the middle one leaves them alone.
_TEXTURE_LOOK = {
    "palette": ["#262626", "#d9d9d9"],
    "background": "#808080",
    "scale": "equalize",
    "lighting": 0,
    "outline_opacity": 0,
}
_OF_THE_BASES_LOOK = ("cycles", "offset", "gamma", "inside", "inside_lighting", "fill", "range")


class Layering:
    def __init__(self, explorer: Explorer, selection: Selection) -> None:
        self._explorer, self._selection = explorer, selection
        self._pictures: tuple[object, list[Scene]] = (None, [])

    @property
    def pictures(self) -> list[Scene]:
        """The base and each layer as scenes of their own, in the view that is shown."""
        scene, view = state = self._explorer.scene, self._explorer.view
        if view is not None and state != self._pictures[0]:
            framed = replace(scene, view=view, keyframes=())
            self._pictures = state, [base_of(framed), *framed.layer_scenes]
        return self._pictures[1]

    def add_coloring(self) -> None:
        """Add the selected picture once more, colored in another way."""
        selection, scene = self._selection, self._explorer.scene
        own = {} if selection.layer is None else scene.layers[selection.layer].changes.plain()
        shape = {key: value for key, value in own.items() if not key.startswith("color.")}
        plies = (scene, *scene.layer_scenes)
        used = [ply.color.by for ply in plies if ply.system == selection.scene.system]
        self._add(shape | other_look(scene, selection.scene, selection.offer, used))

    def add_scene(self, other: Scene) -> None:
        self._add(as_layer(other, self._explorer.scene))
        self._explorer.tell("The new layer keeps its own view; inherit `view` to share the base's")

    def duplicate(self, index: int) -> None:
        self._check_room()
        self._restack(sorted([*self._order(), index]), index + 1)

    def remove(self, index: int) -> None:
        self._restack([n for n in self._order() if n != index], index - 1 if index else None)

    def move(self, index: int, to: int) -> None:
        order = self._order()
        if to != index and to in order:
            order.insert(to, order.pop(index))
            self._restack(order, to)

    def masks_for(self, index: int) -> list[int]:
        """Return the layers that could mask this one. A mask has none itself."""
        layers = self._explorer.scene.layers
        free = [n for n, layer in enumerate(layers) if layer.blending.mask == NO_MASK]
        return [] if index in masks_among(layers) else [n for n in free if n != index]

    def set_mask(self, index: int, mask: int | None) -> None:
        """Reset the keys that lose their effect, or they would be warned of."""
        idle = [(index, "mask_by"), (index, "mask_inverted")] if mask is None else [(mask, "blend")]
        changes = {f"{LAYER_PREFIX}{number}.{key}": None for number, key in idle}
        self._explorer.edit({**changes, f"{LAYER_PREFIX}{index}.mask": mask})

    def inherit(self, index: int, key: str) -> None:
        keys = (key, "color.by", "color.levels") if key == "system" else (key,)
        self._explorer.edit({f"{LAYER_PREFIX}{index}.{each}": None for each in keys})

    def _order(self) -> list[int]:
        return list(range(len(self._explorer.scene.layers)))

    def _check_room(self) -> None:
        if len(self._explorer.scene.layers) >= MAX_LAYERS:
            raise InputError(f"a scene has at most {MAX_LAYERS} layers; delete one first")

    def _add(self, keys: Mapping[str, object]) -> None:
        self._check_room()
        index = len(self._explorer.scene.layers)
        self._explorer.go_to(self._explorer.scene.replace({f"{LAYER_PREFIX}{index}": keys}))
        self._selection.select(index)

    def _restack(self, order: Sequence[int], selected: int | None) -> None:
        self._explorer.go_to(restacked(self._explorer.scene, order))
        self._selection.select(selected)


def own_keys(layer: Layer) -> dict[str, object]:
    """Return what a layer overrides. A system or a view of its own counts as one key."""
    keys, given = dict[str, object](), layer.changes.plain()
    for key, value in given.items():
        if key.startswith("system.") and layer.gives("system.kind"):
            keys["system"] = given["system.kind"]
        elif key.startswith("view."):
            keys["view"] = "its own"
        else:
            keys[key] = value
    return keys


def other_look(base: Scene, ply: Scene, offer: Offer, used: Sequence[str]) -> dict[str, object]:
    """Return a layer's keys for the coloring of `ply` that has been used least."""
    options = offer.colorings or (AUTO,)
    used = [options[0] if by == AUTO else by for by in used]
    textures = [by for by in _TEXTURES if by in options] if ply.system.fills_view else []
    by = min(textures or options, key=used.count)
    settings, given = base.color.settings(), base.color.given()
    color = {name: plain(settings[name].default) for name in _OF_THE_BASES_LOOK if name in given}
    color |= {"by": by, "levels": AUTO}
    blending: dict[str, object]
    if ply.system.fills_view:
        color |= {k: v for k, v in _TEXTURE_LOOK.items() if f"color.{k}" in offer.keys}
        blending = {"blend": "overlay", "opacity": 0.7}
    else:
        color |= {"palette": f"random:{len(base.layers) + 1}"}
        blending = {"blend": "color", "image.transparent": True}
    return blending | {f"color.{name}": value for name, value in color.items()}


def as_layer(scene: Scene, base: Scene) -> dict[str, object]:
    """Return the keys of a layer over `base` that looks like the base of `scene`."""
    solid = scene.system.fills_view
    keys: dict[str, object] = {
        "opacity": 0.5 if solid else 1.0,
        "system": {"kind": scene.system.kind, **scene.system.given()},
        "view": scene.view.to_dict(),
    }
    for table in ("color", "image", "engine"):
        own = getattr(scene, table)
        differing = {*own.given(), *getattr(base, table).given(), "by", "levels", "palette"}
        for name, value in own.to_dict().items():
            if name in differing and not is_shared(key := f"{table}.{name}"):
                keys[key] = value
    return keys if solid else keys | {"image.transparent": True}
