"""No number can make a sentence ungrammatical."""

import re
import tomllib
from dataclasses import replace
from importlib.resources import files

import pytest

from coshare.assessment.division import solve
from coshare.assessment.rules import load_rules
from coshare.assessment.settings import Settings
from coshare.messages import flattened
from coshare.reports.site import write_reports
from tests.coshare.reports.reading import text
from tests.coshare.reports.samples import college

PLURALS = {
    "en": r"(?:expected )?(?:points|products|slots|people|researchers|departments|authors)\b",
    "it": r"(?:punti|prodotti|posti|persone|ricercatori|dipartimenti|autori|gruppi|neoassunti)\b",
}
ARTICLE = r"\b(?:(?:il|lo|la|i|gli|le|un|uno|(?:de|a|da|ne|su|co)(?:l|llo|lla|i|gli|lle)) |\w*l’)"


def sentences(lang):
    """Each sentence with its code. The plural of a pair may have a plural after its count."""
    for file in (files("coshare.templates") / "messages" / lang).iterdir():
        for code, message in flattened(tomllib.loads(file.read_text("utf-8"))).items():
            for place, form in enumerate([message] if isinstance(message, str) else message):
                yield code, form, place == 1


@pytest.mark.parametrize("lang", ["en", "it"])
def test_no_number_stands_before_a_fixed_plural(lang):
    faults = [
        code
        for code, form, plural in sentences(lang)
        for field in re.findall(rf"\{{(\w+)\}} {PLURALS[lang]}", form)
        if not (plural and field == "count")
    ]
    assert faults == []


def test_no_italian_article_stands_before_a_field():
    faults = [code for code, form, _ in sentences("it") if re.search(rf"(?i){ARTICLE}\{{", form)]
    assert faults == []


def test_a_penalty_of_one_point_is_singular():
    rules = replace(load_rules("vqr-2011-2014"), missing_penalty=1)
    results = solve(college(), Settings(rules, tolerance=1)).results
    said = text(write_reports(results, "out"))
    assert "1 point " in said
    assert not re.search(r"\b1 points", said)
