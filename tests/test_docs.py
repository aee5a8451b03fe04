"""The docs' links, generated parts and pictures. test_examples.py runs their commands."""

import re
import runpy
from pathlib import Path

import pytest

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
