"""The scene files that come with the package. Each opens with a comment that describes it."""

import tomllib
from functools import cache
from pathlib import Path

_FOLDER = Path(__file__).parents[1] / "presets"


@cache
def preset_files() -> dict[str, Path]:
    """Return the presets by name, in the order of their families."""
    files = sorted(_FOLDER.glob("*/*.toml"), key=lambda path: (path.parent.name, path.stem))
    return {path.stem: path for path in files}


def preset_named(name: str) -> Path | None:
    return preset_files().get(name.strip().lower().replace("_", "-"))


def preset_entries() -> list[dict[str, str]]:
    entries = []
    for name, path in preset_files().items():
        text = path.read_text(encoding="utf-8")
        kind = tomllib.loads(text)["system"]["kind"]
        description = text.partition("\n")[0].removeprefix("# ")
        entries.append({"name": name, "kind": kind, "description": description})
    return entries
