"""The examples in the docstrings and in the README, run as they are written."""

import doctest
import importlib
from pathlib import Path

import pytest

PROJECT = Path(__file__).parents[2]


@pytest.mark.parametrize("module", ["", "._solve", "._find", "._statement", "._reconcile"])
def test_docstrings(module):
    results = doctest.testmod(importlib.import_module("ssmp" + module))
    assert results.attempted > 0 and results.failed == 0


def test_readme(monkeypatch):
    monkeypatch.chdir(PROJECT)
    flags = doctest.NORMALIZE_WHITESPACE
    results = doctest.testfile("python/README.md", module_relative=False, optionflags=flags)
    assert results.attempted > 0 and results.failed == 0
