"""The benchmarks run only now and then, so a renamed function could break them unnoticed."""

import importlib
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
FILES = sorted(file.relative_to(ROOT) for file in (ROOT / "benchmarks").rglob("[!_]*.py"))
OF_THEIR_OWN_GROUP = ("matplotlib", "uxsim", "sumo")


@pytest.mark.parametrize("file", FILES, ids=str)
def test_each_benchmark_finds_all_that_it_imports(file):
    name = ".".join(file.with_suffix("").parts)
    try:
        module = importlib.import_module(name)
    except ModuleNotFoundError as error:
        if error.name.partition(".")[0] not in OF_THEIR_OWN_GROUP:
            raise
        pytest.skip(f"it needs {error.name}: uv sync --group benchmarks")
    assert module.__doc__
