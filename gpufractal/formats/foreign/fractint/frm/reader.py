"""A formula with the keys of a .par entry, or one of a .frm file, as a scene."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal
from functools import partial
from pathlib import Path

import numpy as np

from gpufractal.errors import InputError, read_as
from gpufractal.formats.foreign.entries import Entry, Imported, few
from gpufractal.formats.foreign.fractint.blocks import EntryBlock, blocks_in, doubts_about
from gpufractal.formats.foreign.fractint.coloring import Table, colored
from gpufractal.formats.foreign.fractint.commands import Commands
from gpufractal.formats.foreign.fractint.folder import Folder
from gpufractal.formats.foreign.fractint.framing import Corners, framing
from gpufractal.formats.foreign.fractint.frm.guesses import lively_params
from gpufractal.formats.foreign.fractint.frm.idioms import is_seeded
from gpufractal.formats.foreign.fractint.frm.inheritance import without_inheritance
from gpufractal.formats.foreign.fractint.frm.meaning import FUNCTIONS
from gpufractal.formats.foreign.fractint.frm.program import PARAMS, Translation, translated
from gpufractal.formats.foreign.fractint.frm.rounding import needs_doubles
from gpufractal.formats.foreign.fractint.frm.syntax import Formula, parse_formula
from gpufractal.formats.foreign.fractint.frm.trial import SPOTS, Values
from gpufractal.formats.foreign.fractint.modes import modes_of
from gpufractal.formats.foreign.fractint.plane import mapping_of
from gpufractal.formats.foreign.fractint.templates import USUAL_FUNCTIONS, function_names
from gpufractal.formula.evaluate import evaluate
from gpufractal.formula.parse import parse
from gpufractal.scene.scene import Scene
from gpufractal.systems.pixels.escape_time import MAX_ITERATIONS

_CORNERS = "-2/2/-1.5/1.5"
_CHOICES = {name: name for name in FUNCTIONS}
_LARGEST_PARAM = 1e300
_SHIFT = 5e-5  # of the view, or about a twentieth of a pixel
_FINEST_IN_FLOAT = Decimal("1e-4")  # a view's height, as a share of its distance from 0
_LAST_TO_PASS_POLES = 1920  # a release
_PREFIX, _OPERATOR = re.compile(r"(?i)^frm:(?=.)"), re.compile(r"[=<|]")
_OF_PARAMETERS = re.compile(r"(?i)\btype=\S+\s+(?:formula|center-mag=|corners=|passes=)")
_HINTS = re.compile(r"(?i)\b(?:function|params|corners|center-mag|maxiter|ismand)=[^\s\]]+")


def entries(text: str, path: Path) -> list[Entry]:
    blocks = _blocks_in(text)
    doubts = doubts_about(blocks)
    return [
        Entry(block.name, block.line, partial(_alone, block), block.comment, doubts=doubts)
        for block in blocks
        if not (block.closed and _is_prose(block))
    ]


def _blocks_in(text: str) -> list[EntryBlock]:
    """A formula that was pasted from a .par file may still have its prefix."""
    return [replace(block, name=_PREFIX.sub("", block.name)) for block in blocks_in(text)]


def _is_prose(block: EntryBlock) -> bool:
    """Mail may hold braces too, and parameter entries."""
    body = " ".join(line for _, line in block.lines)
    return not _OPERATOR.search(body) or bool(_OF_PARAMETERS.search(body))


def _alone(block: EntryBlock) -> Imported:
    """A heading may give keys in square brackets, as in `Name(XAXIS)[function=sin] {`."""
    keys = [(block.line, word) for word in _HINTS.findall(block.heading)]
    commands = Commands(EntryBlock(block.name, block.line, "", lines=keys, closed=True))
    formula, frame = _parsed(block), framing(commands, _CORNERS)
    params = _params(commands)
    if "params" not in commands:
        program = _translated(formula, commands, frame, params)
        params |= lively_params(program, _pixels(frame, {})[0])
    system = _system(formula, block, commands, frame, params)
    if "maxiter" not in commands and not re.search(r"\blimit\b", system["program"]):
        del system["iterations"]
    color = {"outline": 0, "lighting": 0}  # these need a smooth formula, which few are
    scene = Scene.from_dict({"system": system, "view": frame.table(), "color": color})
    return Imported(scene, commands.dropped)


def formula_tables(commands: Commands, folder: Folder, colors: list[str] | None) -> Table:
    """Return the scene of an entry with type=formula."""
    if not (name := commands.word("formulaname")):
        raise commands.fault("formulaname", "is missing; type=formula needs it")
    try:
        file = commands.text("formulafile", "fractint.frm")
        split = blocks_in if file.lower().endswith(".par") else _blocks_in
        block, source = folder.entry(name, file, ".frm", "frm:", split)
        formula = read_as(f"in {source}", _parsed, block)
    except InputError as error:
        raise commands.fault("formulaname", error) from None
    frame = framing(commands, _CORNERS)
    system = _system(formula, block, commands, frame, _params(commands))
    return colored({"system": system, "view": frame.table()}, commands, colors)


def _parsed(block: EntryBlock) -> Formula:
    return parse_formula(block.body(), (*FUNCTIONS, "fn1", "fn2", "fn3", "fn4"), block.line)


def _params(commands: Commands) -> dict[str, complex]:
    parts = [*map(float, commands.numbers("params", range(1, 11))), *[0.0] * 10]
    if max(map(abs, parts)) > _LARGEST_PARAM:
        raise commands.fault("params", "a number is too large; keep within 1e300")
    return {name: complex(*parts[2 * k : 2 * k + 2]) for k, name in enumerate(PARAMS)}


def _translated(
    formula: Formula, commands: Commands, frame: Corners, params: Mapping[str, complex]
) -> Translation:
    names = function_names(commands, USUAL_FUNCTIONS)
    functions = [commands.choice("function", _CHOICES, name) for name in names]
    magnification = float(min(2 / frame.height, Decimal(_LARGEST_PARAM)))
    constants = {
        "ismand": not commands.word("ismand").startswith(("n", "0")),
        "center": complex(*map(float, frame.center)),
        "magxmag": complex(magnification, frame.upward / frame.stretch),
        "rotskew": complex(-frame.rotation, math.degrees(math.atan(frame.shear))),
    }
    return translated(formula, functions, params, constants, commands.release > _LAST_TO_PASS_POLES)


def _system(
    formula: Formula,
    block: EntryBlock,
    commands: Commands,
    frame: Corners,
    params: Mapping[str, complex],
) -> Table:
    symmetry = "".join(block.heading.partition("(")[2].partition(")")[0].split())
    mapping, steps = mapping_of(commands, frame, symmetry), min(commands.limit - 1, MAX_ITERATIONS)
    program = _translated(formula, commands, frame, params)
    pixels = _pixels(frame, mapping)
    program, wrong = without_inheritance(program, params, pixels[0], steps)
    if wrong:
        carry = f"{', '.join(few(wrong, 6))} {'carry' if wrong[1:] else 'carries'}"
        reason = "pixels are drawn in parallel"
        commands.dropped.append(f"what {carry} over from the pixel before ({reason})")
    if is_seeded(formula):
        commands.dropped.append("srand (the random numbers are not Fractint's)")
    is_deep = frame.height < _FINEST_IN_FLOAT * max(map(abs, frame.center))
    shows_z = modes_of(commands).reads_z
    sensitive = not is_deep and needs_doubles(program, params, pixels, steps, shows_z)
    program = program.pruned().with_presets()
    used = {name: value for name, value in params.items() if name in program.unset()}
    numbers = {name: [v.real, v.imag] if v.imag else v.real for name, v in used.items()}
    system = {"kind": "escape", "program": program.text(), "params": numbers, "iterations": steps}
    return system | mapping | ({"needs_doubles": True} if sensitive else {})


def _pixels(frame: Corners, mapping: Mapping[str, str]) -> Values:
    """Return the pixels of a trial, and in a second row the same after a slight shift."""
    (across, up), height = SPOTS[:, None] + [[0], [_SHIFT]], float(frame.height)
    offsets = height * (4 / 3 * frame.stretch * across + (frame.shear + 1j * frame.upward) * up)
    pixels = complex(*map(float, frame.center)) + offsets * np.exp(1j * np.radians(frame.rotation))
    if not mapping:
        return np.asarray(pixels)
    return evaluate(parse(mapping["mapping"], ["pixel"], "complex"), {"pixel": pixels}, "complex")
