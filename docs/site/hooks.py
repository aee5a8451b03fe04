"""What MkDocs needs beyond docs/: the README, the examples, and a page of all the presets."""

import hashlib
import html
import io
import re
import warnings
from collections.abc import Container
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.plugins import get_plugin_logger
from mkdocs.structure.files import File, Files
from PIL import Image, ImageOps

import gpufractal as gf
from gpufractal.formats.atomic import atomic_write
from gpufractal.formats.presets import preset_entries, preset_files
from gpufractal.systems.kinds import KINDS

ROOT = Path(__file__).parents[2]
CACHE = ROOT / ".site_cache"
WIDTH, HEIGHT = 240, 180
_HEAD = """# All presets

`gpufractal view NAME` opens any of these in the window, `render NAME` draws it, and `show NAME`
prints its scene as a file to edit.
"""
log = get_plugin_logger("thumbnails")


def on_files(files: Files, config: MkDocsConfig) -> Files:
    # The README lies above docs/ in the repository, and among its pages in the site.
    front = re.sub(r'(\]\(|src=")docs/', r"\1", (ROOT / "README.md").read_text("utf-8"))
    files.append(File.generated(config, "index.md", content=front))
    pictures = {}
    for name, preset in preset_files().items():
        try:
            pictures[name] = thumbnail(preset)
        except gf.InputError as error:  # a few presets are only for `analyze`
            log.info("%s has no picture: %s", name, error)
    files.append(File.generated(config, "presets.md", content=presets_page(pictures)))
    copies = {f"examples/{path.name}": path for path in ROOT.glob("examples/*.*")}
    copies |= {f"presets/{name}.webp": path for name, path in pictures.items()}
    for address, path in copies.items():
        files.append(File.generated(config, address, abs_src_path=str(path)))
    return files


def on_page_markdown(markdown: str, **_: object) -> str:
    """Adapt what is written for reading in the repository."""

    def row(found: re.Match[str]) -> str:  # MkDocs would show the escape of a bar in a table's code
        return re.sub("`[^`]*`", lambda code: code[0].replace("\\|", "|"), found[0])

    markdown = markdown.replace("](../README.md#the-manual)", "](presets.md)")
    # The search matches the starts of words, so `levels` alone would miss the row of color.levels.
    markdown = re.sub(r"(?m)^\| `\w+\.(\w+)`(?= \|)", r"\g<0> <span hidden>\1</span>", markdown)
    return re.sub(r"(?m)^\|.*", row, markdown)


def presets_page(pictured: Container[str]) -> str:
    parts, kinds = [_HEAD], list(KINDS)
    by_kind = sorted(preset_entries(), key=lambda entry: kinds.index(entry["kind"]))
    for family in dict.fromkeys(map(_family, by_kind)):
        entries = (entry for entry in by_kind if _family(entry) == family)
        cards = "".join(_card(entry, entry["name"] in pictured) for entry in entries)
        parts.append(f'## {family}\n\n<div class="presets">\n{cards}</div>\n')
    return "\n".join(parts)


def _card(entry: dict[str, str], has_picture: bool) -> str:
    name = entry["name"]
    description = re.sub("`(.*?)`", r"<code>\1</code>", html.escape(entry["description"]))
    picture = f'<img src="presets/{name}.webp" alt="" loading="lazy">' if has_picture else ""
    # A heading with an id is a result of its own in the search.
    return f'<figure><h3 id="preset-{name}">{name}</h3>{picture}<p>{description}</p></figure>\n'


def _family(entry: dict[str, str]) -> str:
    return preset_files()[entry["name"]].parent.name


def thumbnail(preset: Path) -> Path:
    """Each is drawn once, and again when its preset or the release changes."""
    digest = hashlib.sha256(f"{gf.__version__} {WIDTH} {HEIGHT}".encode() + preset.read_bytes())
    path = CACHE / f"{preset.stem}-{digest.hexdigest()[:12]}.webp"
    if not path.exists():
        log.info("drawing %s", preset.stem)
        scene = gf.load(preset, {"figure": None})
        width, height = scene.image.size
        shrink = max(width / WIDTH, height / HEIGHT)
        size = (round(width / shrink), round(height / shrink))
        with warnings.catch_warnings(action="ignore", category=gf.FractalWarning):  # of that size
            picture = gf.render(scene.replace({"image.size": size, "image.bits": 8}))
        ground = None if scene.system.fills_view else tuple(picture.pixels[0, 0].tolist())
        card = ImageOps.pad(Image.fromarray(picture.pixels), (WIDTH, HEIGHT), color=ground)
        card.save(encoded := io.BytesIO(), "WEBP", quality=88)
        CACHE.mkdir(exist_ok=True)
        with atomic_write(path) as stream:
            stream.write(encoded.getvalue())
    return path
