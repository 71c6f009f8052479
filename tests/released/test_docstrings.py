"""Every public name has an example that runs."""

import doctest
from importlib import import_module

import pytest

NAMES = [
    (package, name) for package in ("plotcnn", "plotcnn.models", "drugging") for name in import_module(package).__all__
]


@pytest.mark.parametrize(("package", "name"), [pair for pair in NAMES if not pair[1].endswith(("Error", "Warning"))])
def test_the_example_runs(package, name):
    (example,) = doctest.DocTestFinder(recurse=False).find(getattr(import_module(package), name))
    failed, attempted = doctest.DocTestRunner().run(example)
    assert (failed, attempted > 0) == (0, True)
