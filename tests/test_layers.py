"""Imports run from dashboard to scenarios to engine, never back."""

import ast
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent


def imported_by(folder):
    names = set()
    for file in (ROOT / folder).rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                names |= {alias.name.partition(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                names.add(node.module.partition(".")[0])
    return names


@pytest.mark.parametrize(
    ("folder", "forbidden"),
    [
        ("engine", {"scenarios", "dashboard", "pandas", "pyarrow", "streamlit", "plotly"}),
        ("scenarios", {"dashboard", "streamlit", "plotly"}),
        ("dashboard/figures", {"streamlit"}),
        ("dashboard/exports", {"streamlit"}),
    ],
)
def test_a_layer_imports_nothing_above_it(folder, forbidden):
    assert "numpy" in imported_by(folder)
    assert not imported_by(folder) & forbidden
