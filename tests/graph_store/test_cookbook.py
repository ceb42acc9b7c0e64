"""Every query of the cookbook, on both stores, against answers worked out without Cypher."""

import re
from collections import Counter
from dataclasses import replace

import pytest

from coshare.assessment.division import solve
from coshare.assessment.rules import load_rules
from coshare.assessment.settings import Settings
from coshare.campaign.core.log import Editor
from coshare.campaign.run_names import keep_run
from coshare.graph_store.model import Researcher
from coshare.graph_store.office import Office, Review
from coshare.graph_store.opening import open_store
from coshare.graph_store.results import Value
from coshare.synthetic import synthetic_university
from tests.graph_store.samples import dataset, load, results, without
from tests.support.environment import ROOT
from tests.support.guesses import guessed_results

RECIPES = dict(
    re.findall(
        r"\n\n// (.+?)\n(.+?;)$",
        (ROOT / "examples" / "cookbook.cypher").read_text(encoding="utf-8"),
        re.MULTILINE | re.DOTALL,
    )
)


def ranked(rows, column):
    """Descending by one column, with ties in the order of the whole row."""
    return sorted(rows, key=lambda row: (-row[column], row))


def department_answers(results):
    groups = {name: group for name, group in results.departments.items() if name}
    people, products = results.dataset.researchers, results.dataset.publications
    per_product = [
        (name, *(x / g.expected for x in (g.value.shapley, g.value.ci_lower, g.value.ci_upper)))
        for name, g in groups.items()
    ]
    gaps = [
        (n, g.official, g.value.shapley, g.value.shapley - g.official) for n, g in groups.items()
    ]
    filer = {product: people[author].department for product, author, *_ in results.selection}
    written = {(people[author].department, key) for author, key in results.dataset.authorships}
    pairs = Counter((filer.get(key), other) for other, key in written)
    committees = [
        (name, g.researchers, g.value.shapley, g.value.ci_lower, g.value.ci_upper, g.marginal)
        for name, g in results.committees.items()
    ]
    return {
        "How do departments compare, per product expected of them?": ranked(per_product, 1),
        "Which departments does the official division underpay?": ranked(gaps, 3),
        "What should a department submit?": sorted(
            (author, product, products[product].title, score)
            for product, author, score, *_ in results.selection
            if filer[product] == "Physics and Astronomy"
        ),
        "Which departments file publications that another department co-wrote?": ranked(
            [(a, b, count) for (a, b), count in pairs.items() if a and b and a != b], 2
        ),
        "What does each PhD committee contribute?": ranked(committees, 2),
    }


def researcher_answers(results):
    people, values = results.dataset.researchers, results.researchers
    underpaid = [
        (key, people[key].name, r.official, r.value.lower)
        for key, r in values.items()
        if r.value.lower > r.official + 1e-6
    ]
    widths, components = {}, {}
    for r in values.values():
        widths.setdefault(r.method, []).append(r.value.ci_upper - r.value.ci_lower)
        components.setdefault(r.component, []).append(r.value.shapley)
    filed = Counter(entry.researcher_id for entry in results.selection)
    slots = [(key, people[key].name, r.expected - filed[key]) for key, r in values.items()]
    return {
        "Who is certainly worth more than is filed under their name?": sorted(
            underpaid, key=lambda row: (row[2] - row[3], row)
        )[:10],
        "How many values are exact, and how uncertain are the others?": sorted(
            (method, len(found), max(found)) for method, found in widths.items()
        ),
        "Who leaves slots empty?": ranked([row for row in slots if row[2] > 0], 2),
        "Which are the largest groups linked by co-authorship?": ranked(
            [(key, len(found), sum(found)) for key, found in components.items()], 1
        )[:5],
    }


def publication_answers(results):
    products, links = results.dataset.publications, results.dataset.authorships
    authors = Counter(product for _, product in links)
    unused = authors.keys() - {entry.publication_id for entry in results.selection}
    shared = {}
    for author, product in links:
        if author != "R001" and ("R001", product) in links:
            shared.setdefault(author, []).append(products[product].score)
    return {
        "Which good publications does nobody submit?": ranked(
            [(p, products[p].score, authors[p]) for p in unused if products[p].score >= 0.7], 1
        ),
        "With whom does a researcher share publications?": ranked(
            [(author, len(scores), max(scores)) for author, scores in shared.items()], 1
        ),
    }


GUESSES_ANSWERS = {
    "What may the panel award to each department?": [
        ("Law", 6.75, 6, 7, 1, 1),
        ("Physics", 19.5, 18, 21, 5, 0),
    ],
    "Which products are worth a review, and how many have they had?": [("toss", 0.5, 3, 2.5, 1)],
    "What was guessed of the products that have their award?": [("known", "2*", '{"4*": 1.0}')],
}
MOVED = "Whose value depends most on the guesses?"
HISTORY_ANSWERS = {
    "How has a department moved from run to run?": [
        (1, "Before the review", "2025-01-02T00:00:01.500+00:00", 4 / 3, 4 / 3 - 0.1, 4 / 3 + 0.1),
        (2, None, "2025-01-03T00:00:01.500+00:00", 7 / 3, 7 / 3 - 0.1, 7 / 3 + 0.1),
    ],
    "Which departments and committees have moved since a named run?": [
        ("department", "Physics and Astronomy", 1),
        ("committee", "Science", 1),
        ("department", "Statistics", 1),
    ],
    "Who has gained most since a named run?": [("b", "Bo", 1)],
    "Who and what has gone, or has another name now?": [
        ("department", "Physics and Astronomy", 2),
        ("researcher", "a", 1),
    ],
}


@pytest.fixture(scope="module")
def solved():
    return solve(synthetic_university(), Settings(load_rules("vqr-2011-2014"))).results


def test_every_recipe_gives_the_right_answer(store_location, solved):
    answers = {
        "Which run am I looking at?": [(solved.run.id, solved.run.total, True)],
        **department_answers(solved),
        **researcher_answers(solved),
        **publication_answers(solved),
    }
    assert answers.keys() == RECIPES.keys() - {*GUESSES_ANSWERS, MOVED, *HISTORY_ANSWERS}
    check(store_location, solved, answers)


def test_the_recipes_on_guesses_give_the_right_answers(store_location):
    solved = guessed_results(Office(reviews=frozenset({Review("toss", "3/4", "Reader A")})))
    values = [(key, r.value.shapley, r.value.grade_std) for key, r in solved.researchers.items()]
    moved = ranked([row for row in values if row[2]], 2)
    check(store_location, solved, GUESSES_ANSWERS | {MOVED: moved})


def test_the_recipes_on_the_history_give_the_right_answers(store):
    """Physics has closed since the last run, in which Law and c are within sampling error."""
    people = [
        Researcher("a", "Ada", "Physics and Astronomy"),
        Researcher("b", "Bo", "Statistics"),
        Researcher("c", "Cy", "Law"),
    ]
    data = dataset(people, seats=[("Science", "b")])
    load(store, without(data, "a"))
    first, second = results(1, data), results(2, data)
    near = Value(1.45, 1, 2, 1.4, 1.5)
    second = replace(
        second,
        departments={**second.departments, "Law": replace(first.departments["Law"], value=near)},
        researchers={**second.researchers, "c": replace(first.researchers["c"], value=near)},
    )
    for run in (first, second):
        store.publish(run, {}, keep_runs=2)
    keep_run(store, Editor("Office"), "Before the review", "1")
    check_answers(store, HISTORY_ANSWERS)


def check(location, solved, answers):
    with open_store(location) as store:
        load(store, solved.dataset)
        store.publish(solved, {}, keep_runs=1)
        check_answers(store, answers)


def check_answers(store, answers):
    for question, rows in answers.items():
        assert rows, question
        expected = [pytest.approx(row, abs=1e-9) for row in rows]
        assert store.query(RECIPES[question]).rows == expected, question
