"""Every public function and class lists its parameters, and has an example that runs.

The examples' numbers are worked by hand from the Recommendations' formulas and tables.
"""

import doctest
import importlib
import inspect
import re

import pytest

import gridprop

PACKAGES = [gridprop] + [
    importlib.import_module(f"gridprop.{name}")
    for name in dir(gridprop)
    if name not in gridprop.__all__
]
PUBLIC = {
    f"{package.__name__}.{name}": getattr(package, name)
    for package in PACKAGES
    for name in package.__all__
    if callable(getattr(package, name))
}
each_public_name = pytest.mark.parametrize("name", PUBLIC)


@each_public_name
def test_the_parameters_are_listed_in_order(name):
    thing = PUBLIC[name]
    is_exception = isinstance(thing, type) and issubclass(thing, Exception)
    parameters = [] if is_exception else list(inspect.signature(thing).parameters)
    section = inspect.cleandoc(thing.__doc__).partition("\nArgs:\n")[2].partition("\n\n")[0]
    assert re.findall(r"^    \**(\w+): \S", section, re.M) == parameters


@each_public_name
def test_the_example_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(PUBLIC[name].__doc__, {}, name, None, 0)
    report = []
    failed, attempted = doctest.DocTestRunner(verbose=False).run(example, out=report.append)
    assert not failed, "".join(report)
    assert attempted >= 2  # an import, and a use
