"""Write the reference from the declarations in the code: `python docs/make_reference.py`.

It writes all of reference.md, and in other pages what follows `<!-- generated: NAME -->`.
"""

import inspect
import re
import textwrap
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property
from pathlib import Path

import click

import gpufractal as gf
from gpufractal.cli import gpufractal as program
from gpufractal.cli.options import scene_options
from gpufractal.formula.vocabulary import FUNCTIONS, PRIMITIVES
from gpufractal.scene.toml import write_toml
from gpufractal.schema.section import REQUIRED, Section, plain
from gpufractal.systems.kinds import KINDS
from gpufractal.systems.points.flame.transform import Transform
from gpufractal.systems.points.flame.variations import VARIATIONS

DOCS = Path(__file__).parent
_HEAD = """# Reference of scene keys

`python docs/make_reference.py` writes this page from the declarations in the code.
[Scenes](scenes.md) explains how keys are given, and what `"auto"` means.
"""


def _table(head: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    first, *rest = (
        "| " + " | ".join(cell.replace("|", "\\|") for cell in row) + " |" for row in (head, *rows)
    )
    return "\n".join([first, "|---" * len(head) + "|", *rest]) + "\n"


def _summary(item: object) -> str:
    return " ".join((inspect.getdoc(item) or "").split())


def _keys(title: str, section: type[Section], first_in: dict[tuple[str, ...], str]) -> str:
    """A row that an earlier table has is only named; `first_in` says which table that is."""
    # Keys are dotted, as people type them and so search for them.
    table = "" if section is Transform else f"{section.table}."
    rows, repeated = [], defaultdict(list)
    for name, item in section.settings().items():
        default = "required"
        if item.default is not REQUIRED:
            text = write_toml({"table": {"key": plain(item.default)}}).partition("key = ")[2]
            default = f"`{text.strip()}`"
        row = (f"`{table}{name}`", default, item.type.describe(), item.help)
        if first_in.setdefault(row, title) == title:
            rows.append(row)
        else:
            repeated[first_in[row]].append(row[0])
    parts = [f"### {title}\n", f"{_summary(section)}\n"]
    for other, names in repeated.items():
        anchor = re.sub(r"[^\w -]", "", other.lower()).replace(" ", "-")
        parts.append(f"As for [{other.split()[0]}](#{anchor}): {', '.join(names)}.\n")
    parts += [_table(("Key", "Default", "Values", "Meaning"), rows)] if rows else []
    return "\n".join(parts)


def scene_keys() -> str:
    shared = (gf.View, gf.Color, gf.Image, gf.Figure, gf.Animation, gf.Engine)
    parts = [_HEAD, "## Tables of every scene\n", *(_keys(f"[{s.table}]", s, {}) for s in shared)]
    first_in: dict[tuple[str, ...], str] = {}
    parts.append("## The [system] table, by kind\n")
    for kind, system in KINDS.items():
        parts.append(_keys(f"{kind} (`gf.{system.__name__}`)", system, first_in))
        if system is gf.Flame:
            parts.append(_keys("A flame's transform", Transform, {}))
    return "\n".join(parts)


def functions() -> str:
    spellings: dict[str, list[str]] = {}
    for name in sorted(FUNCTIONS, key=lambda name: (len(name), name)):
        spellings.setdefault(PRIMITIVES.get(name, name), []).append(name)
    by_count: dict[int, list[str]] = {}
    for _, names in sorted(spellings.items()):
        by_count.setdefault(FUNCTIONS[names[0]], []).append(" or ".join(f"`{n}`" for n in names))
    rows = [(f"({', '.join('abc'[:n])})", ", ".join(by_count[n])) for n in sorted(by_count)]
    return _table(("Arguments", "Functions"), rows)


def variations() -> str:
    families: dict[str, list[str]] = {}
    for name, variation in VARIATIONS.items():
        params = ", ".join(
            key.removeprefix(f"{name}_") + (f" = {default:g}" if default else "")
            for key, default in variation.params.items()
        )
        text = f"`{name}` ({params})" if params else f"`{name}`"
        families.setdefault(variation.family, []).append(text)
    rows = [(family, ", ".join(members)) for family, members in families.items()]
    return _table(("family", "variations (parameters)"), rows)


def _options(command: click.Command) -> list[tuple[str, str]]:
    context = click.Context(command)
    options = [item for item in command.params if isinstance(item, click.Option)]
    records = filter(None, (option.get_help_record(context) for option in options))
    return [(f"`{usage}`", text) for usage, text in records]


def commands() -> str:
    shared = _options(click.command("any")(scene_options(lambda: None)))
    parts = ["## Options of a scene\n", _table(("Option", "Meaning [key]"), shared)]
    for name, command in program.commands.items():
        usage = " ".join(command.collect_usage_pieces(click.Context(command)))
        options = _options(command)
        own = options
        text, _, examples = map(str.strip, inspect.cleandoc(command.help or "").partition("\b"))
        if all(row in options for row in shared):
            text += " It takes [the options of a scene](#options-of-a-scene)."
            own = [row for row in options if row not in shared]
        parts.append(f"## {name}\n\n`gpufractal {name} {usage}`\n\n{text}\n")
        parts += [textwrap.indent(examples, "    ") + "\n"] if examples else []
        parts += [_table(("Option", "Meaning"), own)] if own else []
    return "\n".join(parts)


def _call(name: str, function: object) -> str:
    """A signature without its annotations, many of which are private aliases."""
    signature = inspect.signature(function)
    bare = [p.replace(annotation=p.empty) for p in signature.parameters.values()]
    return f"{name}{inspect.Signature([p for p in bare if p.name != 'self'])}"


def _members(owner: type) -> list[tuple[str, str]]:
    rows = []
    for name in (name for name in vars(owner) if not name.startswith("_")):
        member = getattr(owner, name)
        if isinstance(member, property | cached_property):
            rows.append((f"`{name}`", _summary(member)))
        elif inspect.isroutine(member):
            rows.append((f"`{_call(name, member)}`", _summary(member)))
    return rows


def python() -> str:
    public = {name: getattr(gf, name) for name in gf.__all__}
    classes = {name: item for name, item in public.items() if inspect.isclass(item)}
    parts = [
        f"### gf.{name}\n\n`{_call(name, item)}`\n\n{inspect.getdoc(item)}\n"
        for name, item in public.items()
        if inspect.isfunction(item)
    ]
    for name, item in classes.items():
        if not issubclass(item, Section | Exception):
            made = f"`{_call(name, item)}`\n\n" if item in (gf.Renderer, gf.Scene) else ""
            made = re.sub(r"=(<factory>|\w+\([^`]*?\))(?=, \w+=)", "=...", made)
            parts.append(f"### gf.{name}\n\n{made}{inspect.getdoc(item)}\n")
            parts.append(_table(("Member", "Meaning"), _members(item)))
    errors = [(f"`gf.{n}`", _summary(e)) for n, e in classes.items() if issubclass(e, Exception)]
    return "\n".join([*parts, "### Errors and warnings\n", _table(("Class", "Meaning"), errors)])


_PARTS = {
    "commands.md": commands,
    "variations.md": variations,
    "formulas.md": functions,
    "python.md": python,
}


def pages() -> dict[Path, str]:
    """Return each page as it should be."""
    texts = {DOCS / "reference.md": scene_keys()}
    for name, part in _PARTS.items():
        start, end = f"<!-- generated: {part.__name__} -->\n", "<!-- end -->\n"
        before, rest = (DOCS / name).read_text("utf-8").split(start)
        texts[DOCS / name] = f"{before}{start}\n{part()}\n{end}{rest.split(end)[1]}"
    return texts


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text, encoding="utf-8")
