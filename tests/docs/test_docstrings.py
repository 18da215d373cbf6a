"""The public docstrings: each argument is described, and each example runs."""

import doctest
import importlib
import inspect
import re

import pytest

from jc5a import algorithms, bench, envs
from jc5a.envs.common.owners import SHIPPED
from tests.support import ROOT

WITH_EXAMPLES = [
    "jc5a." + path.removesuffix(".py").removesuffix("/__init__").replace("/", ".")
    for path in SHIPPED
    if ">>> " in (ROOT / path).read_text(encoding="utf-8")
]
PUBLIC = {
    f"{package.__name__}.{name}": getattr(package, name)
    for package in (envs, algorithms, bench)
    for name in package.__all__
    if callable(getattr(package, name))
}


@pytest.mark.parametrize("module", WITH_EXAMPLES)
def test_the_examples_run(module, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    failed, tried = doctest.testmod(importlib.import_module(module), optionflags=doctest.ELLIPSIS)
    assert (failed, tried > 0) == (0, True)


@pytest.mark.parametrize("name", PUBLIC)
def test_every_argument_is_described(name):
    public = PUBLIC[name]
    owners = [each for each in getattr(public, "__mro__", [public]) if "jc5a" in each.__module__]
    source = "\n".join(map(inspect.getsource, owners))
    try:
        arguments = set(inspect.signature(public).parameters) - {"args", "kwargs"}
    except ValueError:  # An exception class has no signature.
        arguments = set()
    docstrings = "\n".join(re.findall(r'"""(.*?)"""', source, re.DOTALL))
    in_a_section = set(re.findall(r"^ +\*{0,2}(\w+):", docstrings, re.MULTILINE))
    above_a_docstring = set(
        re.findall(r'^    (\w+): (?:.*|.*\n(?:     .*\n)+    \))\n    """', source, re.M)
    )
    assert inspect.getdoc(public)
    assert arguments - in_a_section - above_a_docstring == set()
