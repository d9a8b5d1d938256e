"""The folders show the flow of data, and imports run one way."""

import ast
import pkgutil
import tomllib
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
LAYERS = (
    "model checking solving floor planning analysis reliability reading writing studies".split()
)


def imports(path):
    """What a file imports when it runs, inside functions too."""
    tree = ast.parse(path.read_text("utf-8"))
    for node in ast.walk(tree):
        if isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING":
            node.body = []
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def imported_by(folder):
    names = {name for path in (ROOT / folder).rglob("*.py") for name in imports(path)}
    assert names
    return names


def parts_of_jsppm(folder):
    return {name.split(".")[1] for name in imported_by(folder) if name.startswith("jsppm.")}


@pytest.mark.parametrize("layer", LAYERS)
def test_a_folder_imports_only_from_those_before_it(layer):
    allowed = set(LAYERS[: LAYERS.index(layer) + 1])
    allowed |= {"instances"} if "reading" in allowed else set()
    assert parts_of_jsppm(f"jsppm/{layer}") <= allowed
    libraries = {name.split(".")[0] for name in imported_by(f"jsppm/{layer}")}
    assert not libraries & {"cpsat_ref", "ortools", "rich", "typer"}


def test_the_exact_model_knows_only_the_data_classes():
    assert parts_of_jsppm("cpsat_ref") == {"model"}


def test_no_modules_import_each_other():
    paths = {
        ".".join(path.relative_to(ROOT).with_suffix("").parts): path
        for path in (ROOT / "jsppm").rglob("*.py")
    }
    needs = {
        module: {m for name in imports(path) for m in (name, name.rpartition(".")[0]) if m in paths}
        for module, path in paths.items()
    }
    assert len(list(TopologicalSorter(needs).static_order())) == len(paths)


def test_nothing_lies_loose_in_the_package():
    assert {path.name for path in (ROOT / "jsppm").glob("*.py")} == {"__init__.py", "__main__.py"}


def test_every_folder_is_installed():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    folders = {path.parent.relative_to(ROOT) for path in (ROOT / "jsppm").rglob("*.py")}
    assert {".".join(folder.parts) for folder in folders} <= set(listed)


@pytest.mark.parametrize("script", sorted((ROOT / "benchmarks").glob("*.py")), ids=lambda p: p.name)
def test_what_a_benchmark_imports_exists(script):
    for name in imports(script):
        if name.startswith("jsppm."):
            assert pkgutil.resolve_name(name) is not None
