"""Reading a .flame or .flam3 file."""

from __future__ import annotations

import math
from functools import partial
from pathlib import Path

from gpufractal.errors import quoted, suggestion
from gpufractal.formats.foreign.entries import MAX_ENTRIES, Entry, Imported, LineError, few
from gpufractal.formats.foreign.flam3 import (
    camera,
    curves,
    dialects,
    layers,
    markup,
    names,
    palettes,
)
from gpufractal.formats.foreign.flam3.markup import Attribute, Element, FlameText
from gpufractal.formats.foreign.flam3.xforms import Losses, Table, read_xform
from gpufractal.scene.scene import Scene
from gpufractal.schema.colors import shares_of
from gpufractal.schema.values import Choice, Exact, Real, Whole
from gpufractal.systems.points.flame.system import MAX_FINALS, MAX_SYMMETRY, Flame
from gpufractal.systems.points.flame.transform import MAX_TRANSFORMS
from gpufractal.systems.points.flame.variations import VARIATIONS

_TAGS = {"xform", "finalxform", "symmetry", "edit", "xdata", *palettes.FORMS}
_SETTINGS = {key: key for key in ("oversample", *names.SETTINGS, *names.OWN_SETTINGS)}
_SETTINGS |= {"supersample": "oversample"}
_DEFAULTS = {"size": "100 100", "center": "0 0", "scale": "50", "zoom": "0", "rotate": "0"}
_DEFAULTS |= {"quality": "1", "background": "0 0 0", "soloxform": "-1"}
_HONORED = {*_SETTINGS, *_DEFAULTS, *curves.KEYS, *camera.KEYS, "palette"}
_MOST_NAMED = 12


def entries(text: str, path: Path) -> list[Entry]:
    found: list[Entry] = []
    doubts = _doubts(text)
    for piece in markup.pieces(text):
        if len(found) == MAX_ENTRIES:
            raise LineError(piece.line, f"a file has at most {MAX_ENTRIES:,} flames; split it")
        name = piece.name() or f"{path.stem}-{len(found) + 1}"
        strict, lenient = (partial(_read, piece, skip) for skip in (False, True))
        found.append(Entry(name, piece.line, strict, lenient_reader=lenient, doubts=doubts))
    return found


def _doubts(text: str) -> list[str]:
    """A flame may be whole though its pack is not."""
    lower = text.lower()
    for tag in ("flames", "flame", "jwf-flame"):
        opened = max(lower.rfind(f"<{tag}{after}") for after in " >\n")
        if opened > lower.rfind(f"</{tag}") and lower.rfind("-->") < opened:
            return [f"its last <{tag}> is not closed, so the file may be cut off"]
    return []


def _read(piece: FlameText, skip_unknown: bool) -> Imported:
    dropped: list[str] = []
    base, *further = layers.parted(markup.parse(piece), dropped)
    tables = _tables(base, skip_unknown, dropped)
    # JWildfire adds up all layers' points before the tone, and mostly the densest prevails.
    blend = "lighten" if sum(shares_of(tables["color"]["background"])) < 1.5 else "darken"
    for number, flame in enumerate(further, 2):
        try:
            own = _tables(flame, skip_unknown, dropped)
        except LineError as error:
            dropped.append(f"layer {number} ({error})")
        else:
            layer = {"blend": blend, "system": own["system"], "color": own["color"]}
            tables["layer"] = [*tables.get("layer", ()), layer]
            dropped.append(f"the common tone of its layers (they are blended by {blend})")
    return Imported(Scene.from_dict(tables), list(dict.fromkeys(dropped)))


def _tables(flame: Element, skip_unknown: bool, dropped: list[str]) -> Table:
    losses = Losses()
    system: Table = {"kind": "flame", **dialects.restate(flame, losses.dropped)}
    given = {key: Attribute(key, text, flame.line) for key, text in _DEFAULTS.items()}
    given |= flame.attributes
    system |= _transforms(flame, given["soloxform"].number(), losses)
    unknown = _unknown(losses.unknown, skip_unknown)
    system |= _settings(flame, losses.dropped) | curves.read_curves(flame, losses.dropped)
    zoom = 2 ** given["zoom"].parsed(Real(-60, 60).parse)
    system["quality"] = max(given["quality"].parsed(Real(1e-30, 1e9).parse) * zoom**2, 1e-3)
    size = [word.parsed(Whole(1, 10**6).parse) for word in given["size"].words(2, 2)]
    scale = given["scale"].parsed(Real(1e-30, 1e30).parse) * zoom
    view = {
        "center": [word.parsed(Exact().parse) for word in given["center"].words(2, 2)],
        "span": [f"{side / scale:.15g}" for side in size],
        "rotation": 0.0 - given["rotate"].number(),
        "matrix": [[1, 0], [0, -1]],
    }
    camera.in_space(given, system, view, losses.dropped)
    color = _color(flame, given["background"], system, losses.dropped)
    dropped += [*unknown, *losses.dropped, *_unfollowed(flame)]
    return {"system": system, "view": view, "color": color, "image": {"size": size}}


def _settings(flame: Element, dropped: list[str]) -> Table:
    values: Table = {}
    for key, attribute in flame.attributes.items():
        if name := _SETTINGS.get(key):
            declared = Flame.settings()[name]
            try:
                values[name] = attribute.parsed(declared.parse)
            except LineError:
                if not isinstance(declared.type, Choice):  # flam3 forgives an unknown word
                    raise
                dropped.append(f"{key} {quoted(attribute.text)} ({declared.default} stands in)")
    if (shape := values.get("filter_shape", "")) in names.DRAWN_FILTERS:
        values["filter_shape"] = names.DRAWN_FILTERS[shape]
    return values


def _unknown(found: list[Attribute], skip: bool) -> list[str]:
    if not found:
        return []
    listed = few([quoted(attribute.name) for attribute in found], _MOST_NAMED)
    phrase = f"unknown variation{'s' * (len(listed) > 1)} {', '.join(listed)}"
    if skip:
        return [f"the {phrase}"]
    remedy = "--skip-unknown (in Python, skip_unknown=True) draws the flame without"
    hint = suggestion(found[0].name, VARIATIONS) if len(listed) == 1 else ""
    raise LineError(found[0].line, f"{phrase}; {remedy} {'them' if listed[1:] else 'it'}{hint}")


def _transforms(flame: Element, solo: float, losses: Losses) -> Table:
    tables: list[Table] = []
    finals: list[Table] = []
    system: Table = {}
    symmetries = []  # each with the count of the transforms before it
    for child in flame.children:
        index = len(tables) + len(finals)
        if child.tag == "xform":
            tables.append(read_xform(child, index, losses))
        elif child.tag == "finalxform":
            if len(finals) == MAX_FINALS:
                raise LineError(child.line, f"a flame has at most {MAX_FINALS} final transforms")
            final = read_xform(child, index, losses)
            losses.dropped += ["the final transform's xaos"] * ("xaos" in final)
            finals.append({k: v for k, v in final.items() if k not in ("weight", "xaos")})
        elif child.tag == "symmetry":
            kind = child.required("kind").parsed(Whole(-MAX_SYMMETRY, MAX_SYMMETRY).parse)
            losses.dropped += ["the random symmetry of kind 0"] * (kind == 0)
            symmetries.append((kind, len(tables)))
            tables += _symmetric(kind)
        if len(tables) > MAX_TRANSFORMS:
            raise LineError(child.line, f"a flame has at most {MAX_TRANSFORMS:,} transforms")
    if not tables:
        raise LineError(flame.line, "this flame has no <xform>; check that it is whole")
    if solo > -1:
        tables = [t if k == int(solo) else t | {"opacity": 0} for k, t in enumerate(tables)]
    elif symmetries:
        # The setting can stand for the last transforms, unless xaos tells them apart.
        kind, own = symmetries[-1]
        is_last = 0 < own == len(tables) - len(_symmetric(kind))
        if is_last and all(len(table.get("xaos", ())) <= own for table in tables):
            system["symmetry"], tables = kind or 1, tables[:own]
    system |= {"final": finals[0], "more_finals": finals[1:]} if finals else {}
    return {"transforms": tables, **system}


def _symmetric(kind: int) -> list[Table]:
    """Xaos counts them in flam3's order: by their determinants, after rounding to six places."""
    maps = [[-1.0, 0, 0, 1, 0, 0]] * (kind < 0)
    for step in range(1, abs(kind)):
        angle = step * (2 * math.pi / abs(kind))
        cos, sin = (1e-6 * round(1e6 * wave(angle)) for wave in (math.cos, math.sin))
        maps.append([cos, -sin, sin, cos, 0, 0])
    maps.sort(key=lambda m: m[0] * m[3] - m[1] * m[2])
    return [{"map": affine, "color_speed": 0, "turns": False} for affine in maps]


def _color(flame: Element, background: Attribute, system: Table, dropped: list[str]) -> Table:
    shares = background.numbers(3, 3)
    if not 0 <= min(shares) <= max(shares) <= 1:
        dropped.append("the background's levels beyond 0 to 1")
    color = {"background": palettes.clipped_hex([255 * share for share in shares])}
    if not (palette := palettes.read_palette(flame, dropped)):
        return color
    system["palette_size"] = len(palette.colors)
    system["balance"] = [palette.gain * factor for factor in system.get("balance", Flame.balance)]
    return {"palette": palette.colors, **color}


def _unfollowed(flame: Element) -> list[str]:
    phrases = [f"the element {quoted(c.tag)}" for c in flame.children if c.tag not in _TAGS]
    return phrases + names.IN_FLAME.others(flame.texts_by_name(), _HONORED)
