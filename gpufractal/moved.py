"""A pickle names each class by its module, so the modules of release 0.1 can still be imported."""

import sys
from functools import partial
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

_PACKAGE = "gpufractal.systems"
# The package that now holds each module that lay directly in `systems`.
_FOLDERS = {
    "pixels": ("basin", "escape", "mosaic", "newton"),
    "points": ("chaos_game", "flame", "flame.system", "flame.transform"),
    "points.affine": ("digraph", "ifs", "map_forms", "stages", "tile"),
    "points.orbits": ("bifurcation", "flow", "inverse", "maps"),
    "shapes": ("constructions", "drawing"),
}
_HOMES = {
    f"{_PACKAGE}.{name}": f"{_PACKAGE}.{folder}.{name}"
    for folder, names in _FOLDERS.items()
    for name in names
} | {f"{_PACKAGE}.lsystem": f"{_PACKAGE}.shapes.lsystem.system"}


class _Forwarder:
    """Finds an old module, and loads it as an empty one that hands on every lookup."""

    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        return ModuleSpec(name, self, is_package=True) if name in _HOMES else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__getattr__"] = partial(getattr, import_module(_HOMES[module.__name__]))


def forward_old_modules() -> None:
    sys.meta_path.append(_Forwarder())
