"""A warning points at the line that called gridprop."""

import ast
import inspect

import pytest
from cases import ROOT

import gridprop


def bare_warnings(source):
    """Return the lines that use the standard library's `warn`, and not that of gridprop.errors."""
    return [
        node.lineno
        for node in ast.walk(ast.parse(source))
        if (isinstance(node, ast.Attribute) and ast.unparse(node) == "warnings.warn")
        or (isinstance(node, ast.ImportFrom) and node.module == "warnings")
    ]


def test_the_package_warns_through_one_function():
    assert bare_warnings("from warnings import warn\nwarnings.warn('a')\nwarn('b')") == [1, 2]
    assert [
        path.relative_to(ROOT).as_posix()
        for path in (ROOT / "gridprop").rglob("*.py")
        if bare_warnings(path.read_text(encoding="utf-8"))
    ] == ["gridprop/errors.py"]


def test_a_warning_from_deep_inside_points_at_the_callers_line():
    table = {"lat": [50], "lon": [0], "colour": ["red"]}
    with pytest.warns(gridprop.GridpropWarning, match="colour") as caught:
        line = inspect.currentframe().f_lineno + 1
        gridprop.points("noise", table, month=1, hour=12, frequency_mhz=10)
    assert {(each.filename, each.lineno) for each in caught} == {(__file__, line)}
