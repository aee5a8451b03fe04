"""The docs' links, generated page and examples."""

import re
import runpy
from pathlib import Path

import pytest

import gpufractal as gf

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(name, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / name).read_text("utf-8"), re.DOTALL)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`[^`]*`", "", page.read_text("utf-8"), flags=re.DOTALL)
    targets = re.findall(r"\]\((?!http)([^)#]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_reference_is_current():
    maker = runpy.run_path(str(ROOT / "docs" / "make_reference.py"))
    assert maker["PAGE"].read_text("utf-8") == maker["page"](), "run docs/make_reference.py"


def test_the_python_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for index, code in enumerate(
        blocks("README.md", "python") + blocks("docs/python.md", "python")
    ):
        (script := tmp_path / f"example{index}.py").write_text(code, "utf-8")
        runpy.run_path(str(script))
    kinds = {file.stem: gf.load(file).system.kind for file in tmp_path.glob("*.png")}
    assert kinds == {"lorenz": "flow", "mandelbrot": "escape", "fern": "ifs"}


def test_the_example_scene_loads():
    (text,) = blocks("docs/scenes.md", "toml")
    assert gf.Scene.from_toml(text).image.size == (1920, 1080)
