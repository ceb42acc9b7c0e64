"""The office's decisions on what to file, and its own grades.

Each action raises `ConflictError` for decisions that cannot all hold, `StaleEditError` if somebody
has changed the same product since `editor.seen`, and `InputError` for anything else that is wrong.
The store must be under `rules`, or remember none.
`current` may be the selection that the caller already has for this store, which saves reading the
graph. `decided` and `lifted` are the same plans for a dataset that is in no store.
"""

import math
from collections.abc import Callable, Collection, Iterable
from dataclasses import replace
from typing import Any, Literal, get_args

from coshare.assessment.grades.guesses import graded_by_office
from coshare.assessment.grades.scale import NOT_YET_GRADED, Scale, means_ungraded
from coshare.assessment.moves import spelled_as_known
from coshare.assessment.rules.model import Rules
from coshare.assessment.selection.choice import Choice
from coshare.campaign.corrections import absent_publication, standing_grade
from coshare.campaign.edit import Edit, record
from coshare.campaign.log import Action, Editor
from coshare.campaign.replay import rederive
from coshare.campaign.selection import Outcome, commit_solved
from coshare.errors import InputError
from coshare.graph_store.model import Dataset, merged_ids
from coshare.graph_store.office import Decision, Grade, LogEntry
from coshare.graph_store.protocol import Scope, Store
from coshare.graph_store.selection import SelectedProduct
from coshare.ingest.derivation.following import followed, own_tables, with_followed
from coshare.ingest.review import ungraded
from coshare.text import spelling

Ruling = Literal["pin", "exclude", "ineligible", "eligible"]
Filing = tuple[str, str]
"""A publication's id and a researcher's."""

MOST_SCORE = 1e6


def decide(
    store: Store,
    rules: Rules,
    editor: Editor,
    publication_id: str,
    decision: Ruling,
    researcher_id: str | None = None,
    *,
    current: Choice | None = None,
) -> Outcome:
    """Decide on a product, or on one authorship. It replaces the opposite decision on the same."""
    new = Decision(publication_id, decision, researcher_id, editor.reason)

    def plan(edit: Edit, before: Choice) -> Iterable[SelectedProduct]:
        if new in edit.graph.office.decisions:
            raise InputError.coded("campaign.decision_stands", id=publication_id)
        edit.set_tables(decided(edit.graph, new).office)
        return before.submissions

    action = Action(decision, publication_id, researcher_id)
    return commit_solved(store, rules, editor, action, plan, current)


def move(
    store: Store,
    rules: Rules,
    editor: Editor,
    publication_id: str,
    department: str,
    *,
    current: Choice | None = None,
) -> Outcome:
    """Let only this department file a product, whichever its authors belong to."""
    detail: dict[str, list[str]] = {}

    def plan(edit: Edit, before: Choice) -> Iterable[SelectedProduct]:
        new = as_move(edit.graph, publication_id, department, editor.reason)
        if new in edit.graph.office.decisions:
            raise InputError.coded("campaign.decision_stands", id=publication_id)
        detail["department"] = [str(new.department)]
        edit.set_tables(with_followed(edit.graph, "decisions", [new]).office)
        return before.submissions

    action = Action("move", publication_id, None, detail)
    return commit_solved(store, rules, editor, action, plan, current)


def lift(
    store: Store,
    rules: Rules,
    editor: Editor,
    publication_id: str,
    researcher_id: str | None = None,
    decision: Ruling | Literal["move"] | None = None,
    *,
    current: Choice | None = None,
) -> Outcome:
    """Take back decisions, as `lifted` does."""

    def plan(edit: Edit, before: Choice) -> Iterable[SelectedProduct]:
        edit.set_tables(lifted(edit.graph, publication_id, researcher_id, decision).office)
        return before.submissions

    action = Action("lift", publication_id, researcher_id)
    return commit_solved(store, rules, editor, action, plan, current)


def swap(
    store: Store,
    rules: Rules,
    editor: Editor,
    remove: Filing,
    add: Filing,
    *,
    current: Choice | None = None,
) -> Outcome:
    """Pin one product in place of a filed one, which is excluded.

    The exclusion is no wider than it must be: of one name if the product only changes names, and
    of one department if another files it too.
    """
    if remove == add:
        raise InputError.coded("campaign.swap_of_same")

    def plan(edit: Edit, before: Choice) -> Iterable[SelectedProduct]:
        graph = edit.graph
        require(graph, *remove)
        require(graph, *add)
        staying = [row for row in before.submissions if row[:2] != remove]
        if len(staying) == len(before.submissions):
            raise InputError.coded("campaign.not_filed", id=remove[0], researcher=remove[1])
        overruled = {(*remove, "pin"), (*remove, "exclude"), (add[0], None, "exclude")}
        graph = dropped(graph, "decisions", lambda it: _key(it) in overruled)
        new = [
            Decision(remove[0], "exclude", it, editor.reason) for it in _barred(before, remove, add)
        ]
        new.append(Decision(add[0], "pin", add[1], editor.reason))
        edit.set_tables(with_followed(graph, "decisions", new).office)
        return *staying, SelectedProduct(*add, graph.publications[add[0]].score)

    action = Action("swap", *add, {"publications": [remove[0]]})
    return commit_solved(store, rules, editor, action, plan, current)


def grade(
    store: Store,
    rules: Rules,
    editor: Editor,
    publication_id: str,
    score: str | float | None,
    *,
    current: Choice | None = None,
) -> Outcome:
    """Give a product a class, a finer mark or a number, which stands over deliveries and reviews.

    None takes it back, so that the score that was delivered last counts again.
    """
    new = None if score is None else as_grade(publication_id, score, rules)
    detail = {"grade": new and (new.merit_class or new.score)}

    def plan(edit: Edit, before: Choice) -> Iterable[SelectedProduct]:
        edit.presume(rules)
        graph = edit.graph
        product = graph.publications.get(publication_id)
        if product and not product.unscored:
            detail["was"] = standing_grade(product)
        if new:
            require_gradable(graph, publication_id)
            graded = with_followed(graph, "grades", [new])
        else:
            graded = dropped(graph, "grades", lambda it: it.publication_id == publication_id)
        if graded.office.grades == graph.office.grades:
            code = "campaign.grade_stands" if new else "campaign.no_own_grade"
            raise InputError.coded(code, id=publication_id)
        rederive(edit, own_tables(graded.office))
        return before.submissions

    action = Action("grade", publication_id, None, detail)
    return commit_solved(store, rules, editor, action, plan, current)


def keep_to_window(
    store: Store, rules: Rules, editor: Editor, *, current: Choice | None = None
) -> Outcome:
    """Mark as ineligible each product of `other_years`, in one entry of the log."""

    def plan(edit: Edit, before: Choice) -> Iterable[SelectedProduct]:
        ids = other_years(edit.graph, rules)
        if not ids:
            raise InputError.coded("campaign.all_within_window")
        marks = [Decision(key, "ineligible", None, editor.reason) for key in ids]
        edit.set_tables(with_followed(edit.graph, "decisions", marks).office)
        return before.submissions

    action = Action("window", detail={"years": "–".join(map(str, rules.years or ()))})
    return commit_solved(store, rules, editor, action, plan, current)


def annotate(store: Store, editor: Editor, publication_id: str) -> LogEntry:
    """Put the editor's note into a product's history, and change nothing."""
    if not editor.reason:
        raise InputError.coded("campaign.note_needed")
    require(store.snapshot(Scope((), [publication_id], whole_log=False)), publication_id)
    return record(store, editor, Action("note", publication_id))


def other_years(dataset: Dataset, rules: Rules) -> list[str]:
    """The products outside the rules' years, less those whose eligibility is settled otherwise."""
    marks = (it for it in dataset.office.decisions if it.decision in ("eligible", "ineligible"))
    settled = {it.publication_id for it in marks if it.researcher_id is None}
    return sorted(
        key
        for key, it in dataset.publications.items()
        if rules.is_outside_window(it.year) and it.eligible is not False and key not in settled
    )


def decided(dataset: Dataset, new: Decision) -> Dataset:
    """The dataset with this decision, in place of the opposite one on the same thing."""
    if new.decision not in get_args(Ruling):
        raise InputError.coded("campaign.no_ruling", given=new.decision, known=get_args(Ruling))
    require(dataset, new.publication_id, new.researcher_id)
    return with_followed(dataset, "decisions", [new])


def lifted(
    dataset: Dataset,
    publication_id: str,
    researcher_id: str | None = None,
    decision: Ruling | Literal["move"] | None = None,
) -> Dataset:
    """The dataset without some decisions, which may be on records that have gone.

    With `decision`, exactly that one goes. Without, all on the authorship do, or with no
    researcher all on the product and its authorships.
    """
    moved = (it.publication_id for it in dataset.office.decisions if it.made_on == publication_id)
    wanted = (next(moved, publication_id), researcher_id, decision)
    told = 3 if decision else 2 if researcher_id else 1
    after = dropped(dataset, "decisions", lambda it: _key(it)[:told] == wanted[:told])
    if after is dataset:
        raise InputError.coded("campaign.no_such_decision", id=publication_id)
    return after


def dropped(dataset: Dataset, table: str, is_meant: Callable[[Any], bool]) -> Dataset:
    """The dataset without these rows, or any on a merged record that would take their place."""
    while meant := set(filter(is_meant, rows := getattr(dataset.office, table))):
        office = replace(dataset.office, **{table: rows - meant})
        dataset = followed(replace(dataset, office=office))
    return dataset


def require(dataset: Dataset, publication_id: str, researcher_id: str | None = None) -> None:
    """Refuse a product or an authorship that the graph lacks."""
    if publication_id not in dataset.publications:
        raise absent_publication(dataset, publication_id)
    if (person := dataset.researchers.get(researcher_id or "")) and person.external:
        raise InputError.coded("committees.external.files_nothing", id=researcher_id)
    if researcher_id is not None and (researcher_id, publication_id) not in dataset.authorships:
        authors = _authors(dataset, publication_id)
        code = "campaign.not_an_author" if authors else "campaign.no_author"
        raise InputError.coded(code, researcher=researcher_id, id=publication_id, authors=authors)


def require_gradable(dataset: Dataset, publication_id: str) -> None:
    """Refuse a product that is neither in the graph nor waits outside it for a score."""
    if publication_id in dataset.publications:
        return
    held = {it.id for it in dataset.office.held} - merged_ids(dataset.publications.values()).keys()
    waiting = {it.id for it in ungraded(dataset)} | held & graded_by_office(dataset.office)
    if publication_id not in waiting:
        raise absent_publication(dataset, publication_id)


def as_move(dataset: Dataset, publication_id: str, department: str, note: str | None) -> Decision:
    """The decision that moves a product to a department, whose name may be in any spelling.

    That the rules allow it, and that the department exists, is for `refuse_new_conflicts` to say.
    """
    require(dataset, publication_id)
    if not department.strip():
        raise InputError.coded("campaign.move_where", id=publication_id)
    name = spelled_as_known(department, (it.department for it in dataset.researchers.values()))
    return Decision(publication_id, "move", note=note, department=name)


def as_grade(publication_id: str, score: str | float, rules: Rules) -> Grade:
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
    if not 0 <= number <= MOST_SCORE:
        code = "campaign.no_grade_or_class" if rules.classes else "campaign.no_grade"
        raise InputError.coded(code, given=score, classes=list(rules.classes))
    return Grade(publication_id, number + 0.0)


def _key(one: Decision) -> tuple[str, str | None, str]:
    return one.publication_id, one.researcher_id, one.decision


def _authors(dataset: Dataset, publication_id: str) -> list[str]:
    return sorted(name for name, key in dataset.staff_only().authorships if key == publication_id)


def _barred(selection: Choice, remove: Filing, add: Filing) -> Collection[str | None]:
    """Whom a swap keeps from filing the product that it removes. None stands for everybody."""
    key, holder = remove
    if key == add[0]:
        return [holder]
    others = {row[1] for row in selection.submissions if row.publication_id == key} - {holder}
    if not others:
        return [None]
    department = selection.assessment.placement.department
    authors = (name for name in _authors(selection.dataset, key) if name not in others)
    return [name for name in authors if department(key, name) == department(key, holder)]
