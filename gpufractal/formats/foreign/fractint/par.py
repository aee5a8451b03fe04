"""Fractint's .par files: each entry names a type, and gives its parameters, view and colors."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path

from gpufractal.errors import InputError, quoted, read_as, suggestion
from gpufractal.formats.foreign.entries import Entry, Imported
from gpufractal.formats.foreign.fractint import escapes, ifs, lsystem, orbits
from gpufractal.formats.foreign.fractint.blocks import EntryBlock, blocks_in, doubts_about
from gpufractal.formats.foreign.fractint.coloring import Table
from gpufractal.formats.foreign.fractint.colors import colors_of
from gpufractal.formats.foreign.fractint.commands import Commands
from gpufractal.formats.foreign.fractint.escape_types import ESCAPE_TYPES
from gpufractal.formats.foreign.fractint.folder import Folder
from gpufractal.formats.foreign.fractint.framing import camera, framing
from gpufractal.formats.foreign.fractint.frm.reader import formula_tables
from gpufractal.formats.foreign.fractint.froth import frothy_basins
from gpufractal.formats.foreign.fractint.templates import values_of
from gpufractal.formats.foreign.harmless import Harmless
from gpufractal.scene.scene import Scene

TYPES: dict[str, Callable[[str, Commands, list[str] | None], Table]] = {
    **dict.fromkeys(ESCAPE_TYPES, escapes.escape),
    **dict.fromkeys(("newtbasin", "complexbasin"), escapes.basins),
    "frothybasin": frothy_basins,
    "lyapunov": escapes.lyapunov,
    **dict.fromkeys(orbits.ORBIT_TYPES, orbits.orbit),
    **dict.fromkeys(("kamtorus", "kamtorus3d"), orbits.kamtorus),
    **dict.fromkeys(orbits.BIFURCATIONS, orbits.bifurcation),
    "julia_inverse": orbits.inverse_julia,
}
_EMBEDDED = ("frm:", "ifs:", "lsys:")
_BEYOND_US = (
    "ant cellular diffusion dynamic escher_julia mandelbrotmix4 "
    "julibrot mandelcloud plasma popcorn test"
)
# How Fractint computes, sounds and saves, and keys that matter only to some other type.
_HARMLESS = Harmless(
    "reset passes viewwindows float cyclerange cyclelimit video askvideo "
    "savename overwrite batch comment maxlinelength recordcolors textcolors mathtolerance bfdigits "
    "sound hertz volume attenuate polyphony wavetype attack decay sustain srelease scalemap "
    "orbitdelay showorbit showdot rseed ismand formulafile formulaname function params "
    "maxiter bailout bailoutest inside outside initorbit symmetry miim finattract invert proximity "
    "ifs ifsfile lfile lname interocular converge crop bright periodicity nobof olddemmcolors",
    {"logmode": "fly|table"},
)
_OFF = Harmless("", {".+": "0|0/0|n|no"})  # as nearly all of its keys are switched off


def entries(text: str, path: Path) -> list[Entry]:
    blocks = blocks_in(text)
    folder = Folder(path, [block for block in blocks if block.name.lower().startswith(_EMBEDDED)])
    doubts = doubts_about(blocks)
    return [
        Entry(block.name, block.line, partial(_read, block, folder), block.comment, doubts=doubts)
        for block in blocks
        if block.name.lower() not in folder.embedded
    ]


def _read(block: EntryBlock, folder: Folder) -> Imported:
    commands = Commands(block)
    name = _type(commands)
    colors = colors_of(commands, folder)
    if name in _REFERRING:
        scene = _REFERRING[name](commands, folder)
        commands.dropped += ["colors"] * bool(colors)
    else:
        if name == "formula":
            tables = formula_tables(commands, folder, colors)
        else:
            tables = TYPES[name](name, commands, colors)
        scene = Scene.from_dict({key: table for key, table in tables.items() if table})
    _drop_fill_color(commands)
    for key in commands.unasked():
        if not any(known.covers(key, commands.word(key)) for known in (_HARMLESS, _OFF)):
            commands.drop(key)
    return Imported(scene, commands.dropped)


def _drop_fill_color(commands: Commands) -> None:
    """This key belongs to a method of drawing, but some of its values show in the picture."""
    if (
        "fillcolor" in commands.unasked()
        and commands.word("fillcolor") not in ("normal", "-1")
        and commands.word("passes").startswith(("b", "t"))
    ):
        commands.drop("fillcolor")


def _type(commands: Commands) -> str:
    if "type" not in commands and not (
        "reset" in commands and commands.last_of("corners", "center-mag")
    ):
        raise commands.fault("type", "the entry names none; add one, as in type=mandel")
    name = commands.word("type", "mandel")
    if name not in (*TYPES, *_REFERRING, "formula"):
        known = name in _BEYOND_US.split()
        hint = "" if known else suggestion(name, [*TYPES, *_REFERRING, "formula"])
        cause = "cannot be drawn with our formulas" if known else "is unknown"
        raise commands.fault(
            "type", f"{quoted(name)} {cause}{hint or '; docs/files.md lists the types'}"
        )
    if commands.word("3d", "n")[:1] != "n":
        raise commands.fault("3d", "a picture cannot be raised into a landscape; remove it")
    if commands.word("passes") == "o":
        raise commands.fault("passes", "the orbits of all pixels cannot be plotted; remove it")
    return name


def _referred(
    commands: Commands,
    folder: Folder,
    keys: tuple[str, str],
    prefix: str,
    ending: str,
    read: Callable[[EntryBlock], Imported],
) -> Scene:
    """Read the entry that `keys` name with its file, from the .par itself or from another."""
    key, file_key = keys
    name, file = commands.word(key), commands.text(file_key, f"fractint{ending}")
    try:
        block, source = folder.entry(name, file, ending, prefix)
        found = read_as(f"in {source}", read, block)
    except InputError as error:
        raise commands.fault(key, error) from None
    commands.dropped += found.dropped
    return found.scene


def _ifs(commands: Commands, folder: Folder) -> Scene:
    scene = _referred(commands, folder, ("ifs", "ifsfile"), "ifs:", ".ifs", ifs.from_block)
    if scene.system.dimensions == 3:
        view = camera(commands)
    elif commands.last_of("corners", "center-mag"):
        view = framing(commands, "").table()
    else:
        return scene
    return scene.replace({f"view.{key}": value for key, value in view.items()})


def _lsystem(commands: Commands, folder: Folder) -> Scene:
    commands.last_of("corners", "center-mag")  # Fractint fits the drawing to the screen
    read = partial(lsystem.from_block, depth=int(values_of(commands, "order=2")["order"][0]))
    return _referred(commands, folder, ("lname", "lfile"), "lsys:", ".l", read)


_REFERRING = {"ifs": _ifs, "ifs3d": _ifs, "lsystem": _lsystem}
