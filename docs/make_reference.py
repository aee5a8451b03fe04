"""Write docs/reference.md from the declared settings: `python docs/make_reference.py`."""

import inspect
from pathlib import Path

import gpufractal as gf
from gpufractal.scene.toml import write_toml
from gpufractal.schema.section import REQUIRED, Section, plain
from gpufractal.systems.kinds import KINDS

PAGE = Path(__file__).with_name("reference.md")
_HEAD = """# Reference of scene keys

`python docs/make_reference.py` writes this page from the declarations in the code.
[Scenes](scenes.md) explains how keys are given, and what `"auto"` means.
"""


def _table(title: str, section: type[Section]) -> str:
    lines = [f"### {title}", "", " ".join((inspect.getdoc(section) or "").split()), ""]
    lines += ["| Key | Default | Values | Meaning |", "|---|---|---|---|"]
    for name, item in section.settings().items():
        default = "required"
        if item.default is not REQUIRED:
            text = write_toml({"table": {"key": plain(item.default)}}).partition("key = ")[2]
            default = f"`{text.strip()}`"
        cells = (f"`{name}`", default, item.type.describe(), item.help)
        lines.append("| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |")
    return "\n".join(lines) + "\n"


def page() -> str:
    shared = (gf.View, gf.Color, gf.Image, gf.Figure, gf.Animation, gf.Engine)
    parts = [_HEAD, "## Tables of every scene\n", *(_table(f"[{s.table}]", s) for s in shared)]
    parts.append("## The [system] table, by kind\n")
    parts += [_table(f"{kind} (`gf.{cls.__name__}`)", cls) for kind, cls in KINDS.items()]
    return "\n".join(parts)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
