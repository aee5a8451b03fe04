"""What the shell offers on Tab. This runs at each key press, so it imports little."""

from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from click import Context, Parameter
from click.shell_completion import CompletionItem


def files(context: Context, parameter: Parameter, typed: str) -> list[CompletionItem]:
    return [CompletionItem(typed, type="file")]


def sources(context: Context, parameter: Parameter, typed: str) -> list[CompletionItem]:
    from gpufractal.formats.presets import preset_files

    return _with_files(preset_files(), typed) or files(context, parameter, typed)


def palettes(context: Context, parameter: Parameter, typed: str) -> list[CompletionItem]:
    from gpufractal.color.palettes import all_palette_names, palette_names

    # Other collections have hundreds of names, which would bury ours.
    names = all_palette_names() if typed else palette_names()
    return _with_files(names, typed) or files(context, parameter, typed)


def _with_files(names: Iterable[str], typed: str) -> list[CompletionItem]:
    """Bash offers either our words or its own files, so beside names we list the files too."""
    found = {name for name in names if name.startswith(typed)}
    if found:
        with suppress(OSError):
            found |= {
                path.name + "/" * path.is_dir()
                for path in Path().iterdir()
                if path.name.startswith(typed) and path.name[0] != "." and path.name.isprintable()
            }
    return [CompletionItem(name) for name in sorted(found)]
