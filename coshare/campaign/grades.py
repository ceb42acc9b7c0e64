"""What the office says of grades: its own, reviews, stated chances, and its trust in a guess.

Each action changes scores, so it derives the graph and selects anew. `commit_solved` explains
`rules`, `current` and the errors. `reviewed` and `assumed` make the same changes to data that is in
no store.
"""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import get_args, get_type_hints

from coshare.assessment.grades.reliability import Reliability
from coshare.assessment.grades.scale import NOT_YET_GRADED, Scale, means_ungraded
from coshare.assessment.rules.model import Rules
from coshare.assessment.selection.choice import Choice
from coshare.campaign.core.checks import require_gradable, single_line
from coshare.campaign.core.edit import Edit, dropped
from coshare.campaign.core.log import Action, Editor, refuse_stale, tables_of
from coshare.campaign.core.selection import Outcome, commit_solved
from coshare.campaign.corrections import standing_grade
from coshare.campaign.storage.replay import rederive
from coshare.errors import InputError
from coshare.graph_store.model import Dataset
from coshare.graph_store.office import Assumption, Chances, Grade, Review
from coshare.graph_store.protocol import Store
from coshare.graph_store.selection import SelectedProduct
from coshare.ingest.derivation.following import own_tables, with_followed
from coshare.ingest.probabilities import as_chances, as_fraction
from coshare.ingest.topics import topic, with_rows
from coshare.text import spelling

_ASSUMPTIONS: tuple[str, ...] = get_args(get_type_hints(Assumption)["assumption"])
_MOST_SCORE = 1e6


def grade(
    store: Store,
    rules: Rules,
    editor: Editor,
    publication_id: str,
    score: str | float | None,
    *,
    current: Choice | None = None,
) -> Outcome:
    """Give a product the office's own grade: a class, a finer mark or a number.

    It stands over every delivered score, review and stated chance, but not over the panel's award.
    None takes it back.
    """
    new = None if score is None else _as_grade(publication_id, score, rules)
    detail = {"grade": new and (new.merit_class or new.score)}

    def change(graph: Dataset) -> Dataset:
        product = graph.publications.get(publication_id)
        if product and not product.unscored:
            detail["was"] = standing_grade(product)
        after = _with_row(graph, "grades", publication_id, new)
        if after.office.grades == graph.office.grades:
            code = "campaign.grade_stands" if new else "campaign.no_own_grade"
            raise InputError.coded(code, id=publication_id)
        return after

    action = Action("grade", publication_id, None, detail)
    return _commit(store, rules, editor, action, change, current)


def review(
    store: Store,
    rules: Rules,
    editor: Editor,
    publication_id: str,
    grade: str | float,
    reviewer: str | None = None,
    *,
    current: Choice | None = None,
) -> Outcome:
    """Record a reviewer's mark, in place of their earlier one. By default it is the editor's."""
    new = as_review(publication_id, grade, _name(reviewer) or editor.name, rules)
    detail = {"grade": new.grade, "reviewer": new.reviewer}

    def change(graph: Dataset) -> Dataset:
        detail.update(("was", it.grade) for it in graph.office.reviews if topic(it) == topic(new))
        return reviewed(graph, new)

    action = Action("review", publication_id, None, detail)
    return _commit(store, rules, editor, action, change, current)


def withdraw_review(
    store: Store,
    rules: Rules,
    editor: Editor,
    publication_id: str,
    reviewer: str | None = None,
    number: int | None = None,
    *,
    current: Choice | None = None,
) -> Outcome:
    """Take back a review: the named reviewer's, or a nameless one by `number`, or the editor's."""
    name = _name(reviewer or (editor.name if number is None else None))

    def is_meant(it: Review) -> bool:
        is_theirs = spelling(it.reviewer or "") == spelling(name or "")
        is_on_it = publication_id in (it.publication_id, it.made_on)
        return is_theirs and is_on_it and number in (None, it.number)

    def change(graph: Dataset) -> Dataset:
        if not (meant := set(filter(is_meant, graph.office.reviews))):
            fields = {"id": publication_id, "reviewer": reviewer_label(name, number)}
            raise InputError.coded("campaign.no_review", **fields)
        # Two merged records may each have a first review with no name, and those are two readers.
        first = min(meant, key=lambda it: it.made_on or "")
        return dropped(graph, "reviews", is_meant if name else lambda it: it == first)

    detail = {"reviewer": reviewer_label(name, number)}
    action = Action("withdraw_review", publication_id, None, detail)
    return _commit(store, rules, editor, action, change, current)


def set_chances(
    store: Store,
    rules: Rules,
    editor: Editor,
    publication_id: str,
    chances: Mapping[str, float | str] | None,
    *,
    current: Choice | None = None,
) -> Outcome:
    """State the probability of each class for a product, over its reviews. None clears them."""
    new = None if chances is None else as_chances(publication_id, chances.items(), scale_of(rules))

    def change(graph: Dataset) -> Dataset:
        after = _with_row(graph, "chances", publication_id, new)
        if after.office.chances == graph.office.chances:
            code = "campaign.chances_stand" if new else "campaign.no_chances"
            raise InputError.coded(code, id=publication_id)
        return after

    action = Action("chances", publication_id, None, {"chances": new and new.chances})
    return _commit(store, rules, editor, action, change, current)


def assume(
    store: Store,
    rules: Rules,
    editor: Editor,
    rows: Iterable[Assumption],
    *,
    whole: bool = False,
    current: Choice | None = None,
) -> Outcome:
    """State how far guesses are trusted. With `whole`, every earlier assumption is forgotten."""
    stated = assumed((), rows, rules)

    def change(graph: Dataset) -> Dataset:
        refuse_stale(graph.office, editor, ["assumptions"], tables_of)
        table = assumed(() if whole else graph.office.assumptions, stated, rules)
        if table == graph.office.assumptions:
            raise InputError.coded(f"campaign.{'assumed_already' if table else 'nothing_assumed'}")
        return replace(graph, office=replace(graph.office, assumptions=table))

    values = {it.assumption: it.value for it in stated if it.assumption != "chance"}
    guesses = sorted({it.guess for it in stated if it.guess})
    action = Action("assume", detail={"values": values, "guesses": guesses})
    return _commit(store, rules, editor, action, change, current)


def reviewed(dataset: Dataset, new: Review) -> Dataset:
    """The dataset with this review among its tables. Its scores are yet to be derived.

    One that names no reviewer gets the product's next number, and so replaces none.
    """
    require_gradable(dataset, new.publication_id)
    if not new.reviewer:
        others = (it for it in dataset.office.reviews if it.publication_id == new.publication_id)
        new = replace(new, number=1 + max((it.number or 0 for it in others), default=0))
    if new in dataset.office.reviews:
        raise InputError.coded("campaign.review_stands", id=new.publication_id)
    return with_followed(dataset, "reviews", [new])


def assumed(
    standing: Iterable[Assumption], rows: Iterable[Assumption], rules: Rules
) -> frozenset[Assumption]:
    """The assumptions with these rows in force. The rows of one guess replace all that it had.

    >>> from coshare.assessment.rules import load_rules
    >>> old, new = (Assumption("chance", 1, "4", grade) for grade in ("4", "3"))
    >>> [(it.guess, it.grade) for it in assumed([old], [new], load_rules("ref-2021"))]
    [('4*', '3*')]
    """
    scale = Scale(rules)
    new = [_as_assumption(it, scale) for it in rows]
    restated = {it.guess for it in new if it.guess}
    kept = (it for it in standing if _as_assumption(it, scale).guess not in restated)
    table = with_rows(kept, new)
    Reliability(table, scale)  # refuses what makes no sense
    return table


def as_review(
    publication_id: str, grade: str | float, reviewer: str | None, rules: Rules
) -> Review:
    """The review that gives this class, finer mark or number. A class gets the rules' spelling."""
    scale, mark = scale_of(rules), f"{grade:g}" if isinstance(grade, float) else str(grade).strip()
    if scale.position(mark) is None:
        raise InputError.coded("campaign.no_mark", given=mark, classes=scale.names[::-1])
    place = scale.named(mark)
    return Review(publication_id, mark if place is None else scale.names[place], _name(reviewer))


def reviewer_label(reviewer: str | None, number: int | None) -> str:
    """How a list and the log name the author of a review: by name, or else as #1, #2 and so on."""
    return reviewer or f"#{number or 1}"


def scale_of(rules: Rules) -> Scale:
    """The scale of the rules' classes. Rules with fewer than two classes are refused."""
    if len(scale := Scale(rules)) < 2:
        raise InputError.coded("grades.no_classes", rules=rules.name)
    return scale


def _commit(
    store: Store,
    rules: Rules,
    editor: Editor,
    action: Action,
    change: Callable[[Dataset], Dataset],
    current: Choice | None,
) -> Outcome:
    """Commit the tables that `change` gives, with the scores and the selection that follow."""

    def plan(edit: Edit, before: Choice) -> Iterable[SelectedProduct]:
        edit.presume(rules)
        rederive(edit, own_tables(change(edit.graph).office))
        return before.submissions

    return commit_solved(store, rules, editor, action, plan, current)


def _with_row(
    graph: Dataset, table: str, publication_id: str, row: Grade | Chances | None
) -> Dataset:
    """The graph with this as a product's one row of a table, or for None without any."""
    if row is None:
        return dropped(graph, table, lambda it: it.publication_id == publication_id)
    require_gradable(graph, publication_id)
    return with_followed(graph, table, [row])


def _as_grade(publication_id: str, score: str | float, rules: Rules) -> Grade:
    """The grade that a number, one of the rules' classes, a finer mark or `?` stands for."""
    if isinstance(score, str):
        for name, points in rules.classes.items():
            if spelling(name) == spelling(score):
                return Grade(publication_id, float(points), name)
    try:
        number = float(score.replace(",", ".") if isinstance(score, str) else score)
    except ValueError:
        mark = NOT_YET_GRADED if means_ungraded(str(score)) else str(score).strip()
        if (worth := Scale(rules).points(mark)) is not None:
            return Grade(publication_id, worth, mark)
        number = math.nan
    if not 0 <= number <= _MOST_SCORE:
        code = "campaign.no_grade_or_class" if rules.classes else "campaign.no_grade"
        raise InputError.coded(code, given=score, classes=list(rules.classes))
    return Grade(publication_id, number + 0.0)


def _as_assumption(row: Assumption, scale: Scale) -> Assumption:
    """The row with its classes in the rules' spelling, so that it replaces one about the same."""

    def spelled(name: str | None) -> str | None:
        if means_ungraded(name or ""):
            return NOT_YET_GRADED
        return name if (place := scale.place(name or "")) is None else scale.names[place]

    if row.assumption not in _ASSUMPTIONS:
        raise InputError.coded("campaign.no_assumption", given=row.assumption, known=_ASSUMPTIONS)
    if row.assumption != "chance":
        return Assumption(row.assumption, as_fraction(row.value))
    return Assumption("chance", as_fraction(row.value), spelled(row.guess), spelled(row.grade))


def _name(text: str | None) -> str | None:
    return single_line(text) or None
