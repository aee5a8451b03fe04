"""Layers: pictures that are blended over a scene's own, each given by the keys that differ."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, ClassVar, Literal

from gpufractal.errors import InputError, as_text, quoted, read_as, suggestion
from gpufractal.scene.animation import dotted, frozen
from gpufractal.scene.overrides import assigned
from gpufractal.scene.tables import changed_sections, section_from
from gpufractal.schema.colors import has_alpha
from gpufractal.schema.section import AUTO, Section, SettingError, key_name, plain, setting
from gpufractal.schema.table import Table
from gpufractal.schema.values import Choice, Custom, Flag, Real, Whole, as_sequence

MAX_LAYERS = 16
LAYER_PREFIX = "layer."
BLENDS = (
    *("normal", "multiply", "screen", "overlay", "darken", "lighten", "color-dodge", "color-burn"),
    *("hard-light", "soft-light", "difference", "exclusion", "add"),
    *("hue", "saturation", "color", "luminosity"),
)
NO_MASK = "none"
_OF_A_KIND = ("color.by", "color.levels")  # these mean nothing to another kind
_OWN_TABLES = ("system", "view", "color", "image", "engine")
_SHARED_KEYS = ("figure", "animation", "keyframe", "image.size", "image.dpi", "image.bits")


def _read_blend(value: object) -> object:
    return Choice(BLENDS).parse("-".join(as_text(value).replace("_", " ").split()))


def _read_mask(value: object) -> object:
    is_none = as_text(value).strip().lower() == NO_MASK
    return NO_MASK if is_none else Whole(0, MAX_LAYERS - 1).parse(value)


@dataclass(frozen=True, kw_only=True)
class Blending(Section):
    """How a layer is laid over those below it."""

    table: ClassVar[str] = "layer"

    blend: str = setting(
        Custom(_read_blend, Choice(BLENDS).describe()),
        BLENDS[0],
        "How its colors combine with those below, as in W3C Compositing and Blending.",
    )
    opacity: float = setting(Real(0, 1), 1.0, "How strongly it shows.")
    visible: bool = setting(Flag(), True, "A hidden layer is not computed, and masks nothing.")
    mask: int | Literal["none"] = setting(
        Custom(_read_mask, "a layer's number, or none"),
        NO_MASK,
        "The layer that says where this one shows. That layer is not drawn itself.",
    )
    mask_by: Literal["luminance", "alpha"] = setting(
        Choice(("luminance", "alpha")),
        "luminance",
        "Whether this one shows where its mask is light, or wherever its mask is opaque.",
    )
    mask_inverted: bool = setting(Flag(), False, "Shows this layer where its mask would hide it.")


@dataclass(frozen=True)
class Layer:
    """`changes` are the dotted keys in which its picture differs from the scene's own."""

    blending: Blending
    changes: Table

    @classmethod
    def read(cls, given: object) -> Layer:
        if isinstance(given, Layer):
            return given
        if not isinstance(given, Mapping):
            raise InputError(f"expected a table with a blend and dotted keys, not {quoted(given)}")
        layer = cls(Blending(), Table())
        for key, value in dotted(given).items():
            layer = layer.with_key(key, value)
        return layer

    def with_key(self, key: str, value: object) -> Layer:
        """None removes the key, so that it has its default or is inherited again."""
        ((key, _),) = dotted({key: None}).items()
        if key in Blending.settings():
            value = Blending.settings()[key].default if value is None else value
            try:
                return replace(self, blending=self.blending.changed({key: value}))
            except SettingError as error:
                raise SettingError(key, error.args[1]) from None
        _check_own(key)
        kept = [item for item in self.changes.items if not _within(item[0], key)]
        if isinstance(value, Section):
            value = value.to_dict()
        for name, item in {} if value is None else dotted({key: value}).items():
            _check_own(name)
            if name in _OWN_TABLES and item != {}:
                raise SettingError(name, f"expected a table of keys, not {quoted(item)}")
            if name not in _OWN_TABLES and item is not None:
                kept.append((name, read_as(name, frozen, item)))
        return replace(self, changes=Table(tuple(kept)))

    def with_values(self, values: Mapping[str, object]) -> Layer:
        """Like `with_key`, for whole settings that have been read already."""
        kept = (item for item in self.changes.items if item[0] not in values)
        return replace(self, changes=Table((*kept, *values.items())))

    def sections_from(self, sections: Mapping[str, Section]) -> dict[str, Section]:
        """Return the sections in which this layer differs from a scene that has these."""
        changes, new = self.changes.plain(), dict[str, Section]()
        if self.gives("system.kind"):
            keys = tuple(item for item in self.changes.items if item[0].startswith("system."))
            new["system"], rest = _new_system(keys), changes.keys() - dict(keys).keys()
            other_kind = type(new["system"]) is not type(sections["system"])
            resets = {key: AUTO for key in _OF_A_KIND if other_kind and not self.gives(key)}
            changes = resets | {key: value for key, value in changes.items() if key in rest}
        new |= changed_sections({**sections, **new}, changes)
        color, image = (new.get(table, sections[table]) for table in ("color", "image"))
        if has_alpha(vars(color)["palette"]) and not self.gives("image.transparent"):
            new["image"] = image.changed({"transparent": True})
        return new

    def gives(self, key: str) -> bool:
        return any(_within(own, key) for own, _ in self.changes.items)

    def plain(self) -> dict[str, Any]:
        usual = {"blend": self.blending.blend, "opacity": self.blending.opacity}
        return usual | self.blending.given() | self.changes.plain()


@lru_cache(maxsize=2 * MAX_LAYERS)
def _new_system(keys: tuple[tuple[str, object], ...]) -> Section:
    """Checking a system is slow, and each frame of a drag has the same."""
    table: dict[str, Any] = {}
    for key, value in keys:
        table = assigned(table, key.split(".")[1:], plain(value), key)
    return section_from("system", table)


def _within(key: str, whole: str) -> bool:
    return f"{key}.".startswith(f"{whole}.")


def is_shared(key: str) -> bool:
    """Tell whether a key is the same for all layers."""
    return any(_within(key, shared) for shared in _SHARED_KEYS)


def _check_own(key: str) -> None:
    if is_shared(key):
        raise SettingError(key, "is shared by all layers; set it in the scene")
    if (table := key.partition(".")[0]) not in _OWN_TABLES:
        known = (*Blending.settings(), *_OWN_TABLES)
        own = f"; a layer has {', '.join(Blending.settings())}, and dotted keys such as color.by"
        raise SettingError(quoted(key)[1:-1], f"unknown key{suggestion(table, known) or own}")


def in_layer(index: int, error: InputError) -> SettingError:
    """Return the same fault with its layer named."""
    if isinstance(error, SettingError):
        return SettingError(f"{LAYER_PREFIX}{index}.{error.key}", error.args[1])
    return SettingError(f"{LAYER_PREFIX}{index}", error)


def split_key(key: str) -> tuple[int, str] | None:
    """Return the N and the KEY of `layer.N.KEY`, or None for any other key."""
    table, number, rest = (*key.split(".", 2), "", "")[:3]
    is_layer = key_name(table) == "layer" and number.isdecimal() and len(number) < 9
    return (int(number), rest) if is_layer else None


def read_layers(given: object) -> tuple[Layer, ...]:
    items = as_sequence(given)
    if items is None or len(items) > MAX_LAYERS:
        raise SettingError("layer", f"expected up to {MAX_LAYERS} [[layer]] tables")
    layers = []
    for index, item in enumerate(items):
        try:
            layers.append(Layer.read(item))
        except InputError as error:
            raise in_layer(index, error) from None
    _check_masks(layers)
    return tuple(layers)


def _check_masks(layers: Sequence[Layer]) -> None:
    for index, layer in enumerate(layers):
        mask, key = layer.blending.mask, f"{LAYER_PREFIX}{index}.mask"
        if not isinstance(mask, int):
            continue
        if mask == index or mask >= len(layers):
            raise SettingError(key, f"must name another of the layers 0 to {len(layers) - 1}")
        if layers[mask].blending.mask != NO_MASK:
            raise SettingError(key, f"layer {mask} has a mask itself, so it cannot be one")


def with_layer_key(layers: tuple[Layer, ...], key: str, value: object) -> tuple[Layer, ...]:
    """Set `layer`, `layer.N` or `layer.N.KEY`. The number after the last adds a layer."""
    if "." not in key:
        return read_layers(value)
    index, rest = split_key(key) or (-1, "")
    if not 0 <= index <= len(layers) - (value is None):
        remedy = f"layers count from 0, and layer.{len(layers)}.KEY adds one"
        raise SettingError(quoted(key)[1:-1], f"there is no such layer; {remedy}")
    try:
        old = layers[index] if index < len(layers) else Layer.read({})
        new = old.with_key(rest, value) if rest else Layer.read(value)
    except InputError as error:
        raise in_layer(index, error) from None
    return (*layers[:index], new, *layers[index + 1 :])


def masks_among(layers: Sequence[Layer]) -> set[int]:
    return {mask for layer in layers if isinstance(mask := layer.blending.mask, int)}


def idle_blendings(layers: Sequence[Layer]) -> list[str]:
    """Warn of the keys that were given, but that say nothing of a mask, or without one."""
    cautions, masks = [], masks_among(layers)
    for index, blending in enumerate(layer.blending for layer in layers):
        idle = dict.fromkeys(
            ("mask_by", "mask_inverted") * (blending.mask == NO_MASK), "has no mask"
        )
        idle |= {"blend": "is a mask"} if index in masks else {}
        cautions += [
            f"{LAYER_PREFIX}{index}.{key} has no effect, since that layer {why}"
            for key, why in idle.items()
            if key in blending.given()
        ]
    return cautions


def blended(layers: Sequence[Layer]) -> list[tuple[int, int | None]]:
    """Return each layer that shows, from the bottom up, with the mask that it has in effect."""
    masks, steps = masks_among(layers), []
    for index, blending in enumerate(layer.blending for layer in layers):
        if blending.visible and blending.opacity and index not in masks:
            mask = blending.mask
            in_effect = isinstance(mask, int) and layers[mask].blending.visible
            steps.append((index, int(mask) if in_effect else None))
    return steps


def painted(layers: Sequence[Layer]) -> list[int]:
    """Return the numbers of the layers whose pictures are needed."""
    return sorted({index for step in blended(layers) for index in step if index is not None})
