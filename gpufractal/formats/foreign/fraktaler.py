"""Fraktaler 3's .f3.toml."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from gpufractal.errors import InputError, as_text, quoted, suggestion
from gpufractal.formats.foreign import powers
from gpufractal.formats.foreign.cuts import unended
from gpufractal.formats.foreign.entries import Entry, Imported, LineError
from gpufractal.formats.foreign.harmless import Harmless
from gpufractal.formats.foreign.powers import Fold
from gpufractal.scene.scene import Scene
from gpufractal.scene.toml import line_of, read_toml
from gpufractal.schema.values import Exact, Flag, Real, ValueType, Whole
from gpufractal.systems.pixels.escape_time import MAX_ITERATIONS

# These tables are read in full, since any key of theirs may change the shape.
_KEYS: Mapping[str, tuple[ValueType, object]] = {
    "location.real": (Exact(), 0),
    "location.imag": (Exact(), 0),
    "location.zoom": (powers.ZOOM, 1),
    "transform.reflect": (Flag(), False),
    "transform.vertical_flip": (Flag(), False),
    "transform.exponential_map": (Flag(), False),
    "transform.rotate": (Real(), 0),
    "transform.stretch_angle": (Real(), 0),
    "transform.stretch_amount": (Real(), 0),
    "bailout.iterations": (Whole(1, MAX_ITERATIONS), 1024),
    "bailout.escape_radius": (Real(0, 1e300), 625),
    "image.width": (Whole(1, 10**6), 1024),
    "image.height": (Whole(1, 10**6), 576),
    "image.subframes": (Whole(0, 10**9), 0),
}
_SHAPING = ("location", "transform")
_HARMLESS = Harmless(
    r"program version (?:reference|algorithm|opencl|newton)\..+ bailout\.maximum_\w+ "
    r"bailout\.inscape_radius image\.(?:subsampling|supersampling|dither) "
    r"render\.(?:filename|save_\w+|\w+_frame|frame_count|zoom_out_factor|prng_seed)",
    {
        r"(?:colours|postprocessing)\.(?:brightness|contrast|exposure)": "0",
        r"(?:colours|postprocessing)\.gamma": "1",
        r"render\.zoom_out_sequence": "false",
    },
)
_FOLDS = ("absx", "absy", "negx", "negy")
_MOST_OPCODES = 256


def entries(text: str, path: Path) -> list[Entry]:
    name = re.sub(r"(?i)(\.f3)?\.\w+$", "", path.name)
    is_saved = re.search(r'(?m)^(?:version *= *"|\[render\])', text)  # rather than typed
    return [Entry(name, 1, lambda: _read(text), doubts=unended(text) if is_saved else ())]


def _folded_keys(table: Mapping[str, Any]) -> dict[str, Any]:
    return {key.lower(): value for key, value in table.items()}


def _read(text: str) -> Imported:
    try:
        document = _folded_keys(read_toml(text))
    except InputError as error:
        place = re.search(r"\(at line (\d+)", str(error))
        raise LineError(int(place[1]) if place else text.count("\n") + 1, error) from None
    if not document.keys() & {"program", "location", "formula", "bailout", "transform", "image"}:
        raise InputError("this holds no location; check that the file is whole")
    given = {
        f"{name}.{key}": value
        for name, table in document.items()
        if isinstance(table, Mapping)
        for key, value in _folded_keys(table).items()
    }

    def fault(key: str, cause: object) -> LineError:
        return LineError(line_of(text, key) or 1, f"{key}: {cause}")

    def value(key: str) -> Any:
        try:
            return _KEYS[key][0].parse(given.get(key, _KEYS[key][1]))
        except InputError as error:
            raise fault(key, error) from None

    no_tables = (name for name in _SHAPING if not isinstance(document.get(name, {}), dict))
    for key in (*given, *no_tables):
        if key.partition(".")[0] in _SHAPING and key not in _KEYS:
            raise fault(key[:60], f"unknown, and it may change the shape{suggestion(key, _KEYS)}")
    if value("transform.exponential_map"):
        raise fault("transform.exponential_map", "log-polar strips are not drawn; set it to false")
    try:
        system = powers.escape_system(_steps(document.get("formula", [])))
    except InputError as error:
        raise fault("formula", error) from None
    system["iterations"] = value("bailout.iterations")
    system["bailout"] = min(max(value("bailout.escape_radius"), 2), 1e15)
    mirrored = value("transform.reflect")
    view = powers.view_of(
        [value("location.real"), value("location.imag")],
        value("location.zoom"),
        -value("transform.rotate") if mirrored else value("transform.rotate"),
        (value("transform.stretch_angle"), value("transform.stretch_amount") / 100),
        mirrored,
    )
    if value("transform.vertical_flip"):  # of its saved pictures, which are what ours stand for
        view["matrix"] = (np.array(view["matrix"]) * [1, -1] + 0.0).tolist()
    image: dict[str, Any] = {"size": [value("image.width"), value("image.height")]}
    image |= {"samples": min(samples, 1024)} if (samples := value("image.subframes")) > 1 else {}
    loose = {name: v for name, v in document.items() if not isinstance(v, Mapping)}
    texts = {k: as_text(v) for k, v in (loose | given).items() if not k.startswith("colour.")}
    dropped = ["its colors"] * ("colour" in document) + _HARMLESS.others(texts, {*_KEYS, "formula"})
    return Imported(Scene.from_dict({"system": system, "view": view, "image": image}), dropped)


def _steps(tables: object) -> list[str]:
    if not isinstance(tables, list) or not all(isinstance(table, dict) for table in tables):
        raise InputError("expected tables that are headed [[formula]]")
    return [_step(_folded_keys(table)) for table in tables[: powers.MAX_STEPS + 1] or [{}]]


def _step(table: dict[str, Any]) -> str:
    for key in table.keys() - {*Fold._fields, "power", "opcodes"}:
        raise InputError(f"the key {quoted(key)} is unknown, and it may change the shape")
    if opcodes := table.get("opcodes"):
        return _program(" ".join(map(str, opcodes)) if isinstance(opcodes, list) else str(opcodes))
    fold = Fold(*(Flag().parse(table.get(name, False)) for name in Fold._fields))
    return powers.raised(fold.of("z"), Whole(1, powers.MAX_POWER).parse(table.get("power", 2)))


def _program(opcodes: str) -> str:
    *words, last = opcodes.lower().split() or [""]
    if last != "add" or len(words) > _MOST_OPCODES:
        raise InputError(f"expected up to {_MOST_OPCODES} opcodes, with `add` as the last")
    text, fold, stored = "z", Fold(), None
    for word in words:
        if word in _FOLDS:
            fold = fold.then(Fold.named(word))
            continue
        text, fold = fold.of(text), Fold()
        if word == "store":
            stored = text
        elif word == "sqr":
            text = powers.raised(text, 2)
        elif word == "mul" and stored:
            text = f"{powers.grouped(text)}*{powers.grouped(stored)}"
        elif angle := re.fullmatch(r"rot\{(.*)\}", word):
            text = f"{_rotation(Real(-1e9, 1e9).parse(angle[1]))}*{powers.grouped(text)}"
        else:
            raise InputError(f"the opcode {quoted(word)} is unknown, or out of place")
    return fold.of(text)


def _rotation(degrees: float) -> str:
    """That program keeps the cosine and sine as floats."""
    radians = math.radians(degrees)
    return powers.exact_text(complex(np.complex64(complex(math.cos(radians), math.sin(radians)))))
