"""The list of kinds. A new kind adds its class here."""

from collections.abc import Mapping

from gpufractal.errors import InputError
from gpufractal.schema.section import key_name
from gpufractal.schema.values import Choice
from gpufractal.systems.base import System
from gpufractal.systems.basin import Basin
from gpufractal.systems.bifurcation import Bifurcation
from gpufractal.systems.chaos_game import ChaosGame
from gpufractal.systems.constructions import (
    CantorStages,
    Coastline,
    Droste,
    GoldenSquares,
    Lattice,
    Snowflake,
    Tree,
)
from gpufractal.systems.digraph import Digraph
from gpufractal.systems.escape import Escape
from gpufractal.systems.flame.system import Flame
from gpufractal.systems.flow import Flow
from gpufractal.systems.ifs import IFS
from gpufractal.systems.inverse import Inverse
from gpufractal.systems.lsystem import LSystem
from gpufractal.systems.maps import Map
from gpufractal.systems.newton import Newton
from gpufractal.systems.tile import Tile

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
    return kind.from_dict({key: value for key, value in values.items() if key_name(key) != "kind"})
