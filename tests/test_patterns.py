"""No regular expression of the source takes more than linear time, whatever the text."""

import ast
import re
from functools import cache
from importlib import import_module
from pathlib import Path

import pytest

import coshare
from tests.support.backtracking import slow_on

PACKAGE = Path(coshare.__file__).parent
METHODS = {"match", "fullmatch", "search", "sub", "subn", "split", "findall", "finditer"}

PASSED_IN = {
    ("ingest.tables.cells", "pattern"): "[pattern for pattern, _ in _AUTHOR_IDS.values()]",
    ("sql.dialects", "self.lock_error"): "[it.lock_error for it in DIALECTS.values()]",
}
"""By module and argument, an expression for all the patterns that a variable may hold."""


@cache
def modules():
    """The syntax tree of each module, by its name."""
    tops = [path for path in PACKAGE.iterdir() if path.is_dir()]  # some are links
    paths = [*PACKAGE.glob("*.py"), *(path for top in tops for path in top.rglob("*.py"))]
    return {
        ".".join(path.relative_to(PACKAGE).with_suffix("").parts): ast.parse(path.read_bytes())
        for path in sorted(paths)
    }


def calls_of_re(tree):
    for node in ast.walk(tree):
        match node:
            case ast.Call(func=ast.Attribute(value=ast.Name(id="re"), attr=method)):
                if method in METHODS or method == "compile":
                    yield node, method


@cache
def uses(module):
    """For each mention of a name, what is called on it. Passed on, it may be used in any way."""
    found, called = {}, {}
    for node in ast.walk(modules()[module]):
        if isinstance(node, ast.Attribute):
            called[node.value] = {node.attr} & METHODS
        if isinstance(node, ast.Name | ast.Attribute) and isinstance(node.ctx, ast.Load):
            name = node.id if isinstance(node, ast.Name) else node.attr
            found.setdefault(name, set()).update(called.get(node, {"search", "fullmatch"}))
    return found


def methods_of(module, name):
    users = [module] if name.startswith("_") else modules()
    return set().union(*(uses(user).get(name, ()) for user in users)) or {"search", "fullmatch"}


def patterns_in(module):
    """Each pattern of a module with its constant's name, or else its text, and how it is used."""
    tree = modules()[module]
    names = {it.value: ast.unparse(it.targets[0]) for it in tree.body if isinstance(it, ast.Assign)}
    scope = vars(import_module(f"coshare.{module}".removesuffix(".__init__")))
    for call, method in calls_of_re(tree):
        written = ast.unparse(call.args[0])
        place = {"compile": 1, "split": 3, "sub": 4, "subn": 4}.get(method, 2)
        given = [*call.args[place:], *(it.value for it in call.keywords if it.arg == "flags")]
        flags = eval(ast.unparse(given[0]), scope) if given else 0
        methods = methods_of(module, names.get(call, "")) if method == "compile" else {method}
        for text in eval(PASSED_IN.get((module, written), f"[{written}]"), scope):
            yield names.get(call, text), re.compile(text, flags), methods


@pytest.mark.parametrize("module", [it for it in modules() if any(calls_of_re(modules()[it]))])
def test_no_pattern_backtracks(module):
    slow = [
        f"{name} is slow to {method} {word!r} * n"
        for name, pattern, methods in patterns_in(module)
        for method in sorted(methods)
        if (word := slow_on(pattern, method))
    ]
    assert not slow, "\n".join(slow)


def test_patterns_are_made_only_where_this_test_looks():
    for module, tree in modules().items():
        for node in ast.walk(tree):
            if isinstance(node, ast.ImportFrom):
                assert node.module not in ("re", "regex"), module
            if isinstance(node, ast.Import):
                assert all(it.name != "regex" for it in node.names), module
                assert not any(it.name == "re" and it.asname for it in node.names), module
    assert sum(len(list(calls_of_re(tree))) for tree in modules().values()) > 100


@pytest.mark.parametrize(
    ("method", "slow", "mended"),
    [
        ("fullmatch", r"(%.*\s+)*\w+", r"(%.*\n)*\w+"),
        ("fullmatch", r"(a+)+", r"(a++)+"),
        ("match", r"(aa|a)*;", r"(ab|a)*;"),
        ("match", r"(\w+ ?){1,50};", r"(\w+ ){1,50};"),
        ("match", r"\s*,?\s*;", r"\s*(,\s*)?;"),
        ("match", r"\d+\d*;", r"\d++\d*;"),
        ("search", r"\s+and", r"(?<!\s)\s+and"),
        ("search", r"\w+:", r"\b\w+:"),
        ("search", r"(?m)^\s*@", r"(?m)^ *@"),
        ("search", r"\s+$", r"\s+"),
        ("sub", r"\(.*?\)", r"\([^()]*\)"),
        ("sub", r"<.*>", r"<.{0,80}>"),
        ("split", r" and (?![^{}]*\})", r" and (?!\})"),
        ("findall", r"a(.*b)?", r"a([^a]*b)?"),
        ("sub", r"(.+)\1", r"(.)\1+"),
        ("search", rb"<c[^>]*>", rb"<c[^<>]*>"),
    ],
)
def test_a_slow_pattern_is_told_from_its_mended_form(method, slow, mended):
    assert slow_on(re.compile(slow), method)
    assert slow_on(re.compile(mended), method) is None
