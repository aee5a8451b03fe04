"""The docs' links, generated parts, pictures and site. test_examples.py runs their commands."""

import json
import re
import runpy
from pathlib import Path

import numpy as np
import pytest
from mkdocs.commands.build import build
from mkdocs.config import load_config
from PIL import Image

import gpufractal as gf
from gpufractal.cli import run
from gpufractal.formats.presets import preset_files
from tests.catalog.entries import ENTRIES

ROOT = Path(__file__).parents[1]
DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", ROOT / "examples" / "README.md", *sorted(DOCS.rglob("*.md"))]


def prose(page):
    return re.sub(r"```.*?```", "", page.read_text("utf-8"), flags=re.DOTALL)


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", prose(page))
    return {re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings}


def links(page):
    found = re.findall(
        r'(?:\]\(|src=")(?!http)([^)"#]*)#?([^)"]*)', re.sub("`[^`]*`", "", prose(page))
    )
    return [((page.parent / file).resolve() if file else page, anchor) for file, anchor in found]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    for target, anchor in links(page):
        assert target.exists()
        assert not anchor or anchor in anchors(target), target


def test_every_page_picture_and_example_is_linked():
    files = {*DOCS.rglob("*.md"), *DOCS.glob("images/*"), *ROOT.glob("examples/*.*")}
    assert files - {target for page in PAGES for target, _ in links(page)} == set()


def test_the_reference_is_current():
    for path, text in runpy.run_path(str(DOCS / "make_reference.py"))["pages"]().items():
        assert path.read_text("utf-8") == text, "run python docs/make_reference.py"


def test_the_gallery_shows_the_scenes_of_its_commands(monkeypatch):
    asked = {}
    monkeypatch.setattr(
        gf.Renderer, "save", lambda _, scene, path, **__: asked.update({path: scene})
    )
    commands = runpy.run_path(str(DOCS / "make_images.py"))["commands"]()
    shown = [target.name for target, _ in links(DOCS / "gallery.md") if target.suffix != ".md"]
    assert list(commands) == shown
    stills = [file for file in commands if file.endswith(".jpg")]  # the film is compressed anew
    for file in stills:
        assert run(commands[file]) == 0
        assert gf.load(DOCS / "images" / file) == asked[file], f"run docs/make_images.py {file}"


@pytest.fixture
def site(tmp_path, monkeypatch):
    config = load_config(str(ROOT / "mkdocs.yml"), site_dir=str(tmp_path / "site"))
    (hooks,) = config.hooks.values()
    monkeypatch.setattr(hooks, "CACHE", tmp_path / "cache")
    return config, hooks


def test_the_site_builds_with_every_preset_and_no_broken_link(site, monkeypatch):
    config, hooks = site
    draw = hooks.thumbnail  # all of them take minutes; `rabbits` is refused, having no picture
    monkeypatch.setattr(hooks, "thumbnail", lambda p: draw(p) if p.stem == "rabbits" else p)
    build(config)  # strict: it raises for a bad link or anchor, or a page that the menu lacks
    folder = Path(config.site_dir)
    for page in ("index.html", "presets.html"):
        pictures = re.findall(r'<img [^>]*?src="(.*?)"', (folder / page).read_text("utf-8"))
        assert pictures
        assert all((folder / picture).is_file() for picture in pictures)
    assert {Path(picture).stem for picture in pictures} == set(preset_files()) - {"rabbits"}
    assert (folder / "examples/minibrot.py").is_file()
    index = json.loads((folder / "search/search_index.json").read_text("utf-8"))["docs"]
    found = {entry["location"]: entry["title"] + entry["text"] for entry in index}
    assert "pendulum-wada" in found["presets.html#preset-pendulum-wada"]
    words = re.sub("<.*?>", " ", found["reference.html#color"]).split()
    assert {"color.levels", "inside_levels"} <= set(words)
    assert "<code>|z|</code>" in (folder / "formulas.html").read_text("utf-8")


def test_a_thumbnail_is_drawn_again_only_when_its_preset_changes(site, tmp_path):
    _, hooks = site
    preset = tmp_path / "dragon.toml"
    preset.write_bytes(preset_files()["dragon"].read_bytes())
    first = hooks.thumbnail(preset)
    with Image.open(first) as picture:
        assert picture.size == (240, 180)
        assert np.ptp(np.asarray(picture)[:4], axis=(0, 1)).max() < 4  # its ground, and no bars
        assert np.ptp(picture) > 100
    first.write_bytes(b"kept")
    assert hooks.thumbnail(preset).read_bytes() == b"kept"
    preset.write_bytes(preset_files()["hilbert"].read_bytes())
    assert hooks.thumbnail(preset).read_bytes() != b"kept"


def test_the_pictures_stay_under_10_mb():
    folders = ("docs", "examples", "tests", "gpufractal", "benchmarks")
    endings = {".png", ".jpg", ".webp", ".gif", ".tif", ".svg", ".mp4", ".webm"}
    files = [
        file for name in folders for file in (ROOT / name).rglob("*") if file.suffix in endings
    ]
    assert 0 < sum(file.stat().st_size for file in files) < 10e6


def test_the_books_page_names_presets_and_every_one_that_has_known_numbers():
    quoted = set(re.findall(r"`([\w-]+)`", prose(DOCS / "books.md"))) - {"analyze", "--"}
    assert set(ENTRIES) <= quoted <= set(preset_files())
