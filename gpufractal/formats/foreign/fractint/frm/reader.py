"""A formula with the keys of a .par entry, or one of a .frm file, as a scene."""

from __future__ import annotations

import math
from decimal import Decimal
from functools import partial
from pathlib import Path

from gpufractal.errors import InputError, read_as
from gpufractal.formats.foreign.entries import Entry, Imported
from gpufractal.formats.foreign.fractint.blocks import EntryBlock, blocks_in, doubts_about
from gpufractal.formats.foreign.fractint.coloring import Table, colored
from gpufractal.formats.foreign.fractint.commands import Commands
from gpufractal.formats.foreign.fractint.folder import Folder
from gpufractal.formats.foreign.fractint.framing import Corners, framing
from gpufractal.formats.foreign.fractint.frm.meaning import FUNCTIONS
from gpufractal.formats.foreign.fractint.frm.program import PARAMS, translated
from gpufractal.formats.foreign.fractint.frm.syntax import Formula, parse_formula
from gpufractal.formats.foreign.fractint.plane import mapping_of
from gpufractal.formats.foreign.fractint.templates import (
    USUAL_FUNCTIONS,
    function_names,
    params_in,
    values_of,
)
from gpufractal.scene.scene import Scene
from gpufractal.systems.pixels.escape_time import MAX_ITERATIONS

_CORNERS = "-2/2/-1.5/1.5"
_CHOICES = {name: name for name in FUNCTIONS}


def entries(text: str, path: Path) -> list[Entry]:
    blocks = blocks_in(text)
    doubts = doubts_about(blocks)
    return [
        Entry(block.name, block.line, partial(_alone, block), block.comment, doubts=doubts)
        for block in blocks
    ]


def _alone(block: EntryBlock) -> Imported:
    commands = Commands(EntryBlock(block.name, block.line, "", closed=True))
    frame = framing(commands, _CORNERS)
    system = _system(_parsed(block), block, commands, frame)
    return Imported(Scene.from_dict({"system": system, "view": frame.table()}), commands.dropped)


def formula_tables(commands: Commands, folder: Folder, colors: list[str] | None) -> Table:
    """Return the scene of an entry with type=formula."""
    if not (name := commands.word("formulaname")):
        raise commands.fault("formulaname", "is missing; type=formula needs it")
    try:
        file = commands.text("formulafile", "fractint.frm")
        block, source = folder.entry(name, file, ".frm", "frm:")
        formula = read_as(f"in {source}", _parsed, block)
    except InputError as error:
        raise commands.fault("formulaname", error) from None
    frame = framing(commands, _CORNERS)
    system = _system(formula, block, commands, frame)
    return colored({"system": system, "view": frame.table()}, commands, colors)


def _parsed(block: EntryBlock) -> Formula:
    return parse_formula(block.body(), (*FUNCTIONS, "fn1", "fn2", "fn3", "fn4"), block.line)


def _system(formula: Formula, block: EntryBlock, commands: Commands, frame: Corners) -> Table:
    names = function_names(commands, USUAL_FUNCTIONS)
    functions = [commands.choice("function", _CHOICES, name) for name in names]
    values = values_of(commands, " ".join(f"{name}=0/0" for name in PARAMS))
    params = {name: complex(*map(float, parts)) for name, parts in values.items()}
    program = translated(formula, functions, params, _constants(commands, frame))
    if program.inherited:
        commands.dropped.append(
            f"the values that {', '.join(program.inherited.values())} carry over from the pixel before"
        )
    symmetry = "".join(block.heading.partition("(")[2].partition(")")[0].split())
    return {
        "kind": "escape",
        "program": program.text(),
        "params": params_in(values, *program.names()),
        "iterations": min(commands.limit - 1, MAX_ITERATIONS),
        **mapping_of(commands, frame, symmetry),
    }


def _constants(commands: Commands, frame: Corners) -> dict[str, complex]:
    magnification = min(2 / frame.height, Decimal("1e300"))
    return {
        "ismand": not commands.word("ismand").startswith(("n", "0")),
        "center": complex(*map(float, frame.center)),
        "magxmag": complex(float(magnification), frame.upward / frame.stretch),
        "rotskew": complex(-frame.rotation, math.degrees(math.atan(frame.shear))),
    }
