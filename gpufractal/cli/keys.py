"""The dotted keys that bare names stand for on the command line."""

from __future__ import annotations

from typing import TYPE_CHECKING

from gpufractal.errors import InputError, quoted, suggestion

if TYPE_CHECKING:
    from gpufractal.scene.scene import Scene

SHORT_FORMS = {
    "size": ("image.size", "WxH", "Pixels, or paper: A1, A1-landscape, 594x841mm, 24x36in."),
    "dpi": ("image.dpi", "N", "Pixels in an inch of paper."),
    "memory": ("engine.memory", "MB", "Memory for counting points; more makes posters faster."),
    "center": ("view.center", "X,Y", "The middle, in any number of digits; also as X+Yi."),
    "span": ("view.span", "W[,H]", "The width of the view, or a rectangle for it to contain."),
    "formula": ("system.formula", "TEXT", 'Such as "z^3 + c", or "1 - 1.4x^2 + y, 0.3x".'),
    "iterations": ("system.iterations", "N", "The most steps for each pixel."),
    "points": ("image.points", "N", "Points in total, such as 1e8."),
    "depth": ("system.depth", "N", "Levels of a recursive construction."),
    "samples": ("image.samples", "N", "Samples for each pixel on an edge."),
    "seed": ("image.seed", "N", "Chooses the random numbers."),
    "palette": ("color.palette", "NAME", "A name, colors such as navy,gold,white, or a file."),
}


def sheet_key(name: str, scene: Scene) -> str:
    """A parameter comes before an option of its name."""
    from gpufractal.schema.section import key_name

    if "." in name:
        return name
    params, others = scene.system.written.get("params", ()), _bare_names(scene)
    if name in params:
        return f"system.params.{name}"
    if key := _coloring_key(name, scene):
        return key
    if key_name(name) in others:
        return others[key_name(name)]
    hint = suggestion(name, [*params, *others]) or "; `gpufractal show` prints the keys"
    raise InputError(f"--sheet: unknown key {quoted(name)}{hint}")


def sweep_key(name: str, scene: Scene) -> str:
    """An option comes before a parameter of its name, and an unknown name is a new parameter."""
    if "." in name:
        return name
    if name not in SHORT_FORMS and (key := _coloring_key(name, scene)):
        return key
    in_formula = name.casefold() in map(str.casefold, scene.system.formula_names())
    others = _bare_names(scene) if name in SHORT_FORMS or not in_formula else {}
    return others.get(name, f"system.params.{name}")


def _coloring_key(name: str, scene: Scene) -> str | None:
    from gpufractal.scene.named_colorings import own_params

    is_own = name in own_params(scene.color) and name not in scene.system.formula_names()
    return f"color.params.{name}" if is_own else None


def _bare_names(scene: Scene) -> dict[str, str]:
    """Where tables share a name, the first has it."""
    keys = {name: key for name, (key, *_) in SHORT_FORMS.items()}
    for section in (scene.system, scene.view, scene.color, scene.image, scene.engine, scene.figure):
        for name in section.settings():
            keys.setdefault(name, f"{section.table}.{name}")
    return keys
