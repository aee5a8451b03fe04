"""The folders in which a file's references to other files are looked up."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import cast

from gpufractal.errors import InputError, quoted
from gpufractal.formats.paths import AnyPath, shown

VARIABLE = "GPUFRACTAL_SEARCH_PATH"
MAX_FOLDERS = 1000  # beside a file's own, and within each folder of the search path
PASTED = Path("pasted text")  # the path of text that came from no file, and so opens none
SearchPath = AnyPath | Iterable[AnyPath]

_given: ContextVar[tuple[Path, ...]] = ContextVar("search_path", default=())


@contextmanager
def searching(search_path: SearchPath) -> Iterator[None]:
    """Put folders at the head of the search path. One text may list several, as PATH does."""
    lone = isinstance(search_path, str) or not isinstance(search_path, Iterable)
    items = [search_path] if lone else list(cast("Iterable[AnyPath]", search_path))
    folders = [folder for item in items for folder in _listed(item)]
    for folder in folders:
        if not os.path.isdir(folder):  # noqa: PTH112
            raise InputError(f"the search path has {shown(folder)}, which is no folder; correct it")
    token = _given.set((*folders, *_given.get()))
    try:
        yield
    finally:
        _given.reset(token)


def folders_for(path: Path) -> list[Path]:
    """Return its own folder, the search path with its subfolders, and then its sibling folders."""
    if path is PASTED:
        return []
    own = Path(os.path.realpath(path.parent))
    folders = [own]
    for folder in (*_given.get(), *_listed(os.environ.get(VARIABLE, ""))):
        folders += [folder, *_subfolders(folder)]
    return list(dict.fromkeys([*folders, *_subfolders(own.parent)]))


def _listed(item: object) -> list[Path]:
    if not isinstance(item, str | os.PathLike) or "\0" in os.fsdecode(item):
        raise InputError(f"search_path: expected the name of a folder, not {quoted(item)}")
    parts = filter(None, item.split(os.pathsep)) if isinstance(item, str) else [item]
    return [Path(os.path.realpath(part)) for part in parts]


def _subfolders(folder: Path) -> list[Path]:
    """Hidden ones and links are passed over."""
    try:
        with os.scandir(folder) as items:
            names = [item.name for item in items if item.is_dir(follow_symlinks=False)]
    except OSError:
        return []
    return [folder / name for name in sorted(names) if not name.startswith(".")][:MAX_FOLDERS]
