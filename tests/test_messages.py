"""The whole catalogue of messages, held against itself and against the whole source."""

import ast
import errno
import pickle
import tomllib
from collections import Counter
from functools import cache
from pathlib import Path
from string import Formatter

import pytest

from coshare.causes import os_cause
from coshare.errors import InputError
from coshare.messages import LANGUAGES, Message, catalogue, flattened, speaker
from tests.coshare.reports.reading import english_in

ROOT = Path(__file__).parent.parent
PACKAGES = "coshare", "analytics", "graph_store", "scheduler"
SHORT_CODES = {
    "Problem": ["import.problems."],
    "Note": ["import.notes.", "import.warnings.", "import.evidence."],
}
"""The classes whose `coded` takes a place, and then a code under one of these prefixes."""


def sentences(message):
    return [message] if isinstance(message, str) else message


def fields(message):
    return {
        name for text in sentences(message) for _, name, _, _ in Formatter().parse(text) if name
    }


@cache
def source():
    """Every node of the syntax trees, with the file that it is in."""
    paths = [path for package in PACKAGES for path in (ROOT / package).rglob("*.py")]
    own = sorted({path.resolve() for path in paths})
    return [(path, node) for path in own for node in ast.walk(ast.parse(path.read_text("utf-8")))]


def place(path, node):
    return f"{path.relative_to(ROOT.resolve())}:{node.lineno}"


def last_name(node):
    """`c` of `a.b.c`."""
    return getattr(node, "attr", getattr(node, "id", None))


def literals(node):
    """The strings and f-strings that an expression is made of, or chooses between."""
    match node:
        case ast.Constant(value=str()) | ast.JoinedStr():
            return [node]
        case ast.IfExp(body=one, orelse=other) | ast.BinOp(left=one, right=other):
            return literals(one) + literals(other)
        case ast.BoolOp(values=values):
            return [found for value in values for found in literals(value)]
        case ast.Call(func=ast.Attribute(value=text, attr="format" | "join")):
            return literals(text)
    return []


def codes_named_in(call):
    """The literal codes of a call that words one, each with the prefixes that it may go under."""
    name, arguments, prefixes = last_name(call.func), call.args[:1], [""]
    if name == "coded" and (owner := last_name(call.func.value)) in SHORT_CODES:
        arguments, prefixes = call.args[1:2], SHORT_CODES[owner]
    elif name == "say":
        arguments = call.args[:2][-1:]  # after the language, where there is one
    elif name not in ("coded", "Message"):
        return []
    return [(code, prefixes) for argument in arguments for code in literals(argument)]


def is_known(code, prefix):
    """Whether the catalogue has this code, or for an f-string, any that begins as it does."""
    if isinstance(code, ast.Constant):
        return prefix + code.value in catalogue("en")
    beginning = code.values[0].value if isinstance(code.values[0], ast.Constant) else ""
    return any(known.startswith(prefix + beginning) for known in catalogue("en"))


def test_both_languages_have_the_same_codes_with_the_same_fields():
    english, italian = (
        {code: fields(message) for code, message in catalogue(language).items()}
        for language in LANGUAGES
    )
    assert italian == english


@pytest.mark.parametrize("language", LANGUAGES)
def test_no_code_is_defined_in_two_files(language):
    files = (ROOT / "templates" / "messages" / language).glob("*.toml")
    tables = [flattened(tomllib.loads(file.read_text("utf-8"))) for file in files]
    counts = Counter(code for table in tables for code in table)
    assert counts
    assert [code for code, count in counts.items() if count > 1] == []


def test_no_italian_message_has_english_in_it():
    found = {code: english_in(" ".join(sentences(it))) for code, it in catalogue("it").items()}
    assert {code: english for code, english in found.items() if english} == {}


def test_english_is_told_from_flags_commands_and_fields():
    assert english_in("Togli --with-score, {name} o `a and b` da row_id e it.toml.") == []
    assert english_in("Il file is not valido.") == ["is", "not"]


def test_every_code_in_the_source_is_in_the_catalogue():
    named = [
        (f"{place(path, code)} {ast.unparse(code)}", any(is_known(code, it) for it in prefixes))
        for path, node in source()
        if isinstance(node, ast.Call)
        for code, prefixes in codes_named_in(node)
    ]
    assert len(named) > 40
    assert [where for where, known in named if not known] == []


def test_no_error_of_ours_is_raised_with_a_sentence_of_its_own():
    classes = {node.name for _, node in source() if isinstance(node, ast.ClassDef)}
    ours = {name for name in classes if name.endswith("Error")} - {"CellError"}  # it takes a code
    uncoded = [
        place(path, node)
        for path, node in source()
        if isinstance(node, ast.Raise) and isinstance(node.exc, ast.Call)
        if last_name(node.exc.func) in ours and any(map(literals, node.exc.args[:1]))
    ]
    assert uncoded == []


@pytest.mark.parametrize(
    ("field", "value", "english", "italian"),
    [
        ("{x:listed 1}", ["a", "b"], "'a' and 1 more", "'a' e un’altra voce"),
        ("{x:joined}", ["a", Message("list.none")], "a, none", "a, nessuno"),
        ("{x:lines}", ["a", Message("list.none")], "a\n  none", "a\n  nessuno"),
        ("{x:clause}", InputError("As typed."), "As typed", "As typed"),
        ("{x}", ValueError(Message("list.none")), "none", "nessuno"),
        ("{x:a|b}", 1200, "1,200 b", "1.200 b"),
        ("{x:a|b}", 1, "1 a", "1 a"),
        ("{x:+,.2f}", 1131.2, "+1,131.20", "+1.131,20"),
        ("{x:label import.columns}", "year", "Year", "Anno"),
    ],
)
def test_a_field_is_shown_as_its_format_says(field, value, english, italian):
    assert [speaker(it).fill(field, {"x": value}) for it in LANGUAGES] == [english, italian]


def test_an_error_keeps_its_code_from_one_process_to_another():
    error = pickle.loads(pickle.dumps(InputError.coded("report.no_templates", path="x")))
    assert (error.code, error.fields) == ("report.no_templates", {"path": "x"})
    assert error.worded("it").startswith("x non è una cartella")


def test_a_usual_failure_of_the_system_has_a_code_and_a_rare_one_its_own_words():
    assert os_cause(OSError(errno.EACCES, "No")).code == "cause.os.eacces"
    assert os_cause(OSError(errno.EXDEV, "Rare")) == "Rare"
