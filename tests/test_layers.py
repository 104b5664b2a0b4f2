"""The library's imports follow the layers that the development page lists."""

import ast
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGE = (ROOT / "book" / "development.md").read_text(encoding="utf-8")
TABLE = PAGE.partition("| Layer |")[2].partition("\n\n")[0].splitlines()[2:]
LAYER = {name: n for n, row in enumerate(TABLE) for name in re.findall(r"`(_\w+)/?`", row)}
PARTS = {
    path.stem: list(path.glob("*.py")) or [path] for path in (ROOT / "spheroid_lib").glob("_[a-z]*")
}


def imports(part):
    """The library's other parts, and the packages, that a part imports anywhere."""
    for file in PARTS[part]:
        inner = file.parent.name == part
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from (alias.name.split(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and not (inner and node.level == 1):
                yield node.module.split(".")[0]


def test_the_page_lists_every_module():
    assert set(LAYER) == set(PARTS)


@pytest.mark.parametrize("part", sorted(PARTS))
def test_nothing_imports_from_a_later_layer(part):
    assert [name for name in imports(part) if LAYER.get(name, 0) > LAYER[part]] == []


def test_only_the_plots_import_matplotlib():
    assert [part for part in PARTS if "matplotlib" in imports(part)] == ["_plots"]
