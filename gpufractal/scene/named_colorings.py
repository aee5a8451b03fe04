"""The colorings that a scene can name, with the parameters that its [color] gives them."""

from typing import Protocol

from gpufractal.scene.colorings import (
    OF_THE_ORBIT,
    OF_THE_STEP,
    Coloring,
    coloring_from,
    defaults_in,
    library,
    needs_cycle,
    picture_program,
)
from gpufractal.scene.traps import trap_params, with_picture
from gpufractal.schema.constants import Params, ParamTable
from gpufractal.schema.section import SettingError, plain
from gpufractal.schema.table import Named


class ColorKeys(Protocol):
    @property
    def by(self) -> str: ...
    @property
    def inside(self) -> str: ...
    @property
    def slopes(self) -> str: ...
    @property
    def stripes(self) -> int: ...
    @property
    def trap(self) -> str: ...
    @property
    def trap_picture(self) -> str: ...
    @property
    def params(self) -> Params: ...
    @property
    def programs(self) -> Named[str]: ...


def program_names(color: ColorKeys) -> tuple[str, ...]:
    """Name the colorings that are programs. The scene's own come last, and hide the library's."""
    return tuple(_programs(color))


def outside_names(color: ColorKeys) -> tuple[str, ...]:
    """Name those that have a value for an orbit that ends."""
    return tuple(n for n in _programs(color) if n in color.programs or not needs_cycle(n))


def _programs(color: ColorKeys) -> dict[str, str]:
    return {**library(), **color.programs}


def own_params(color: ColorKeys) -> Params:
    """Return `color.params`, with the defaults of the colorings that are shown."""
    values: dict[str, object] = {}
    for name in (name for name in (color.inside, color.by) if name in _programs(color)):
        defaults = defaults_in(_programs(color)[name], tuple(_values_for(color, name)))
        values |= {key: value for key, value in defaults.items() if not is_taken(color, key)}
    return ParamTable().parse(values | plain(color.params)) if values else color.params


def unused_params(color: ColorKeys) -> list[str]:
    """Name those of `color.params` that none of the scene's colorings reads."""
    shown = {color.by, color.inside}.intersection(library())
    read = {
        name for each in (*color.programs, *shown) for name in coloring_named(color, each).names
    }
    return [name for name in color.params if name not in read]


def is_taken(color: ColorKeys, name: str) -> bool:
    return name in (*OF_THE_STEP, *OF_THE_ORBIT, *keyed_params(color))


def keyed_params(color: ColorKeys) -> dict[str, complex]:
    """Return the library's parameters that are keys of [color] themselves."""
    is_height = float(color.slopes == "coloring")
    return trap_params(vars(color)) | {"stripes": float(color.stripes), "is_height": is_height}


def _values_for(color: ColorKeys, name: str) -> dict[str, complex]:
    if name in color.programs:
        return color.params.numbers()
    # Any other parameter might have the name of one of the program's variables.
    keyed = keyed_params(color)
    declared = defaults_in(library()[name], tuple(keyed))
    return {key: value for key, value in color.params.numbers().items() if key in declared} | keyed


def coloring_named(color: ColorKeys, name: str, prefix: str = "") -> Coloring:
    values = tuple(_values_for(color, name).items())
    if (name, color.trap) != ("trap", "picture"):
        return coloring_from(_programs(color)[name], values, prefix)
    if not color.trap_picture:
        raise SettingError(
            "color.trap_picture", "is missing; give a file, or choose another color.trap"
        )
    return with_picture(
        coloring_from(picture_program(), values, prefix), color.trap_picture, prefix
    )
