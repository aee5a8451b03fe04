"""A random system is written out as soon as a part of it is edited."""

from __future__ import annotations

from collections.abc import Mapping

from gpufractal.rendering.resolve import seeded_values
from gpufractal.scene.layers import LAYER_PREFIX, split_key
from gpufractal.scene.scene import Scene
from gpufractal.schema.section import AUTO, plain


def written_out(scene: Scene, changes: Mapping[str, object]) -> dict[str, object]:
    """Return the changes, preceded by all that the seed drew if they change any of that."""
    drawn: dict[str, object] = {}
    for whole_key, value in changes.items():
        layer, key = split_key(whole_key) or (None, whole_key)
        if not key.startswith("system.") or value is None or value == AUTO:
            continue
        if layer is not None and layer >= len(scene.layers):
            continue
        ply = scene if layer is None else scene.layer_scenes[layer]
        declared = ply.system.settings().get(key.split(".")[1])
        if not (ply.system.is_random and declared and "image.seed" in (declared.inputs or ())):
            continue
        for name, item in seeded_values(ply).items():
            if layer is None:
                drawn[name] = plain(item)
            elif not name.startswith("view.") or scene.layers[layer].gives(name):
                drawn[f"{LAYER_PREFIX}{layer}.{name}"] = plain(item)
    return {**drawn, **changes}
