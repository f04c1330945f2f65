"""CONTRIBUTING.md names what exists, and its example of a table shape works."""

import re
from pathlib import Path
from types import ModuleType

import pytest

from transforms.reading import shapes

ROOT = Path(__file__).parents[1]
GUIDE = (ROOT / "CONTRIBUTING.md").read_text(encoding="utf-8")


def test_its_paths_and_links_exist():
    paths = re.findall(r"`(\w+/[\w./-]*)`", GUIDE) + re.findall(r"\]\(([^)#:]+)", GUIDE)
    assert paths and [path for path in paths if not (ROOT / path).exists()] == []


def test_its_constants_are_in_the_files_that_it_names():
    places = re.findall(r"`([A-Z_]+)`\s+in\s+`(\S+\.py)`", GUIDE)
    assert places
    for name, path in places:
        assert re.search(rf"^{name}\b", (ROOT / path).read_text(encoding="utf-8"), re.M), name


def test_its_shape_is_what_makes_its_test_pass(load, monkeypatch):
    example = ModuleType("example")
    exec("\n".join(re.findall(r"```python\n(.*?)```", GUIDE, re.S)), vars(example))
    (its_test,) = [value for name, value in vars(example).items() if name.startswith("test_")]
    with pytest.raises((AssertionError, AttributeError, ValueError)):
        its_test(load)
    modules = sorted([*shapes._shapes(), example], key=lambda module: module.ORDER)
    monkeypatch.setattr(shapes, "_shapes", lambda: modules)
    its_test(load)
