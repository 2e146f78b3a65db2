"""A rule of ours that no linter has."""

import ast

from cases import ROOT


def outline(node):
    """Its structure, without its names and numbers."""
    if isinstance(node, ast.UnaryOp):
        return outline(node.operand)
    inner = [outline(each) for each in ast.iter_child_nodes(node) if isinstance(each, ast.expr)]
    return type(node).__name__, inner


def packed_assignments(source):
    """Those such as `a, b = x, f(y)`, whose values are unlike and do not need each other."""
    for node in ast.walk(ast.parse(source)):
        match node:
            case ast.Assign([ast.Tuple(targets)], ast.Tuple(values)) if len(targets) == len(values):
                read = [{ast.unparse(each) for each in ast.walk(value)} for value in values]
                is_swap = any(
                    ast.unparse(target) in later
                    for i, target in enumerate(targets)
                    for later in read[i + 1 :]
                )
                if not is_swap and len({repr(outline(value)) for value in values}) > 1:
                    yield node


def test_unrelated_assignments_have_a_line_each():
    assert len(list(packed_assignments("a, b = x, f(y)\na, b = b, f(a)\na, b = p.x, p.y"))) == 1
    assert [
        f"{path.relative_to(ROOT)}:{node.lineno}"
        for path in (ROOT / "gridprop").rglob("*.py")
        for node in packed_assignments(path.read_text(encoding="utf-8"))
    ] == []
