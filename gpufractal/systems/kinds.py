"""The list of kinds. A new kind adds its class here."""

from collections.abc import Mapping

from gpufractal.errors import InputError
from gpufractal.schema.section import UnknownKeyError, key_name
from gpufractal.schema.values import Choice
from gpufractal.systems.base import System
from gpufractal.systems.pixels.basin import Basin
from gpufractal.systems.pixels.escape import Escape
from gpufractal.systems.pixels.newton import Newton
from gpufractal.systems.points.affine.digraph import Digraph
from gpufractal.systems.points.affine.ifs import IFS
from gpufractal.systems.points.affine.tile import Tile
from gpufractal.systems.points.buddhabrot import Buddhabrot
from gpufractal.systems.points.chaos_game import ChaosGame
from gpufractal.systems.points.flame.system import Flame
from gpufractal.systems.points.orbits.bifurcation import Bifurcation
from gpufractal.systems.points.orbits.flow import Flow
from gpufractal.systems.points.orbits.inverse import Inverse
from gpufractal.systems.points.orbits.maps import Map
from gpufractal.systems.shapes.constructions import (
    CantorStages,
    Coastline,
    Droste,
    GoldenSquares,
    Lattice,
    Snowflake,
    Tree,
)
from gpufractal.systems.shapes.lsystem.system import LSystem

_CLASSES = (
    Escape,
    Newton,
    Basin,
    IFS,
    ChaosGame,
    Digraph,
    Tile,
    Inverse,
    Map,
    Flow,
    Bifurcation,
    Buddhabrot,
    Flame,
    LSystem,
    Tree,
    Droste,
    Snowflake,
    Coastline,
    CantorStages,
    GoldenSquares,
    Lattice,
)
KINDS: Mapping[str, type[System]] = {kind.kind: kind for kind in _CLASSES}


def system_from_dict(values: Mapping[str, object]) -> System:
    kinds = Choice(tuple(KINDS))
    given = [value for key, value in values.items() if key_name(key) == "kind"]
    if len(given) != 1:
        raise System.fault("kind", f"must be given, once: {kinds.describe()}")
    try:
        kind = KINDS[str(kinds.parse(given[0]))]
    except InputError as error:
        raise System.fault("kind", error) from None
    try:
        return kind.from_dict({k: value for k, value in values.items() if key_name(k) != "kind"})
    except UnknownKeyError as error:
        table, key, known, _ = error.parts
        owners = [name for name, other in KINDS.items() if key_name(key) in other.settings()]
        if table != kind.table or not owners:
            raise
        raise UnknownKeyError(table, key, known, f" (it is for kind {', '.join(owners)})") from None
