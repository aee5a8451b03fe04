"""The shape of the source: no circle of imports, one class to a name, and short files."""

import ast
from collections import Counter
from graphlib import CycleError, TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
MOST_LINES = 400


def declared(node):
    """Yield imports and the names of classes, in functions and under TYPE_CHECKING too."""
    for child in ast.iter_child_nodes(node):
        if isinstance(child, ast.Import | ast.ImportFrom):
            yield child
        elif isinstance(child, ast.ClassDef):
            yield child.name
        if not isinstance(child, ast.expr):
            yield from declared(child)


def imports_of(sources):
    """Return the modules among `sources` that each one imports. A package is `name.__init__`."""
    graph = {}
    for module, nodes in sources.items():
        names = []
        for node in nodes:
            if isinstance(node, ast.Import):
                names += [[alias.name] for alias in node.names]
            elif isinstance(node, ast.ImportFrom):
                written = "." * node.level + (node.module or "")
                base = resolve_name(written, module.rpartition(".")[0])
                names += [[f"{base}.{alias.name}", base] for alias in node.names]
        graph[module] = set()
        for choices in names:
            files = [file for name in choices for file in (name, f"{name}.__init__")]
            graph[module].update([file for file in files if file in sources][:1])
    return graph


def circle_in(sources):
    try:
        TopologicalSorter(imports_of(sources)).prepare()
    except CycleError as error:
        return error.args[1]
    return []


@pytest.fixture(scope="module")
def sources():
    found = {
        ".".join(path.relative_to(ROOT).with_suffix("").parts): list(
            declared(ast.parse(path.read_bytes()))
        )
        for path in (ROOT / "gpufractal").rglob("*.py")
    }
    assert "gpufractal.scene.scene" in found
    return found


@pytest.mark.parametrize(
    "back",
    [
        "import p.a",
        "from . import a",
        "if TYPE_CHECKING:\n    from p.a import A",
        "def f():\n    from p import a",
    ],
)
def test_a_hidden_circle_is_found(back):
    texts = {"p.a": "from p.b import B", "p.b": back}
    found = circle_in({name: list(declared(ast.parse(text))) for name, text in texts.items()})
    assert set(found) == set(texts)


def test_imports_make_no_circle(sources):
    assert circle_in(sources) == []


def test_no_two_classes_share_a_name(sources):
    classes = [node for nodes in sources.values() for node in nodes if isinstance(node, str)]
    assert [name for name, count in Counter(classes).items() if count > 1] == []


def test_files_are_short():
    paths = [*(ROOT / "gpufractal").rglob("*.py"), *(ROOT / "shaders").rglob("*.*")]
    lengths = {str(path.relative_to(ROOT)): len(path.read_bytes().splitlines()) for path in paths}
    assert {name: lines for name, lines in lengths.items() if lines > MOST_LINES} == {}
