"""One department's own choice of what to file: its faults, and the selection that obeys it.

A choice becomes decisions. Each of its rows is pinned, and each product that it withdraws is
excluded for that department's authors. The other departments choose again around it, and a slot
that it leaves empty goes to the best product that it has not withdrawn.
"""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace

from coshare.assessment.game import Assessment
from coshare.assessment.moves import Placement
from coshare.assessment.selection.breaches import against_approvals, breaches, unknown_records
from coshare.assessment.selection.choice import Choice, select
from coshare.assessment.selection.comparison import Comparison, without
from coshare.assessment.selection.conflicts import ConflictError, refuse_new_conflicts
from coshare.assessment.selection.notes import on_window
from coshare.assessment.selection.rows import weighed
from coshare.assessment.selection.wording import sentence
from coshare.errors import InputError
from coshare.graph_store.model import Dataset
from coshare.graph_store.office import Decision, Filed
from coshare.graph_store.results import NO_DEPARTMENT
from coshare.graph_store.selection import Conflict, Remark, SelectedProduct
from coshare.text import spelling


@dataclass(frozen=True)
class DepartmentChoice(Comparison):
    """A department's list, and what obeying it would do to the selection.

    `after` is the selection under the choice. If the choice has faults, that is still `before`.
    """

    department: str
    rows: tuple[SelectedProduct, ...]
    """The rows of the list that name a known product and are this department's to file."""
    faults: tuple[Remark | Conflict, ...] = ()

    @property
    def points(self) -> float:
        """The score of the rows as they stand, whether or not they may be filed."""
        return round(sum(row.score for row in self.rows), 9)

    @property
    def present_points(self) -> float:
        """The score of what the department files without the choice."""
        return round(sum(row.score for row in self.before.filed_by(self.department)), 9)

    @property
    def filled_in(self) -> tuple[SelectedProduct, ...]:
        """What the department would file beside its choice, in the slots that it left empty."""
        return tuple(row for row in self._beyond if row not in self.doubled)

    @property
    def doubled(self) -> tuple[SelectedProduct, ...]:
        """The products that the list gives one slot, and whose second half would fill another."""
        chosen = {row.publication_id for row in self.rows}
        return tuple(row for row in self._beyond if row.publication_id in chosen)

    @property
    def notes(self) -> tuple[Remark, ...]:
        """What is doubtful about the rows, though no fault."""
        dataset, rules = self.before.dataset, self.before.rules
        return tuple(on_window(dataset, rules, (row.publication_id for row in self.rows)))

    @property
    def stands(self) -> bool:
        """Whether the office's decisions already say all that the choice does."""
        return self.after.dataset.office.decisions == self.before.dataset.office.decisions

    def refuse_faults(self) -> None:
        """Raise `InputError` if the choice has any fault."""
        if said := [sentence(fault, self.before.dataset) for fault in self.faults]:
            raise InputError.coded(
                "assessment.choice_has_faults", count=len(said), faults=said[:10]
            )

    @property
    def _beyond(self) -> tuple[SelectedProduct, ...]:
        """The rows that the department would file, and that its list lacks."""
        return () if self.faults else without(self.after.filed_by(self.department), self.rows)


def spans_departments(dataset: Dataset, rows: Sequence[Filed]) -> bool:
    """Whether no department has three quarters of the rows, as in workbooks pasted together."""
    counts = _rows_by_department(dataset, rows).values()
    return 4 * max(counts, default=0) < 3 * sum(counts)


def department_of(assessment: Assessment, rows: Sequence[Filed], name: str | None) -> str:
    """The department of that name, in any spelling, or for None the one with most of the rows."""
    known = assessment.departments
    if name is None:
        moves = assessment.placement.moves
        moved = Counter(moves[row.publication_id] for row in rows if row.publication_id in moves)
        if not (counts := _rows_by_department(assessment.dataset, rows) or moved):
            raise InputError.coded("assessment.whose_choice")
        return counts.most_common(1)[0][0]
    for department in sorted(known, key=lambda it: it != name):
        if spelling(department) == spelling(name):
            return department
    raise InputError.coded("assessment.no_department", name=name, known=list(filter(None, known)))


def check_choice(
    selection: Choice,
    department: str,
    filed: Sequence[Filed],
    *,
    earlier: Collection[Decision] = (),
    note: str | None = None,
) -> DepartmentChoice:
    """Judge a department's list against the present selection.

    `earlier` are the decisions from its previous choice, which give way. Any other that it goes
    against is a fault. The new decisions get the `note`.
    """
    assessment = selection.assessment
    placement, given = assessment.placement, weighed(assessment, filed)
    rows = tuple(placement.filed_by(department, given))
    chosen = {row.publication_id for row in rows}
    yielding = {it for it in earlier if it.decision == "pin" or it.publication_id in chosen}
    binding = [
        it
        for it in selection.applied
        if it not in yielding and (it.decision != "pin" or _is_for(placement, department, it))
    ]
    faults: tuple[Remark | Conflict, ...] = (
        *unknown_records(assessment, filed),
        *(_misplaced(placement, department, row) for row in without(given, rows)),
        *breaches(assessment, rows, binding),
        *against_approvals(assessment, rows, [department]),
    )
    pinned = {_subject(it) for it in (*earlier, *binding) if it.decision == "pin"}
    is_repeat = earlier and pinned == {row[:2] for row in rows}
    if faults or (is_repeat and not without(rows, selection.submissions)):
        return DepartmentChoice(selection, selection, department, rows, faults)
    try:
        after = _obeying(selection, department, rows, yielding, note)
    except ConflictError as error:
        return DepartmentChoice(selection, selection, department, rows, error.conflicts)
    return DepartmentChoice(selection, after, department, rows)


def _obeying(
    selection: Choice,
    department: str,
    rows: Sequence[SelectedProduct],
    yielding: Collection[Decision],
    note: str | None,
) -> Choice:
    """The selection once a department's rows are pinned and its other products excluded.

    A pin holds only one half of a double weight, so any rival for the other is excluded in turn.
    """
    office, chosen = selection.dataset.office, {row.publication_id for row in rows}
    standing = replace(office, decisions=office.decisions.difference(yielding))
    before = replace(selection.dataset, office=standing)
    dataset = _with(before, (Decision(row[0], "pin", row[1], note) for row in rows))
    placement, present = selection.assessment.placement, selection.submissions
    start = [*without(present, selection.filed_by(department)), *rows]
    after, barred = selection, None
    while barred is None or without(rows, after.submissions):
        unwanted = {row[0] for row in after.filed_by(department)} - chosen
        if unwanted == barred:
            break
        links = (it for it in dataset.staff_only().authorships if it[1] in unwanted)
        bars = (Decision(key, "exclude", name, note) for name, key in links)
        dataset = _with(dataset, (it for it in bars if _is_for(placement, department, it)))
        refuse_new_conflicts(before, dataset, selection.rules)
        after, barred = select(dataset, selection.rules, start), unwanted
    return after


def _is_for(placement: Placement, department: str, decision: Decision) -> bool:
    """Whether a decision is on an authorship that this department would file."""
    key, name = _subject(decision)
    return name is not None and placement.department(key, name) == department


def _misplaced(placement: Placement, department: str, row: SelectedProduct) -> Remark:
    """Why a row of this department's list is another's to file."""
    key, name = row.publication_id, row.researcher_id
    if key in placement.moves:
        return Remark("moved_away", (key,), (name,), placement.moves[key])
    return Remark("other_department", (key,), (name,), department)


def _with(dataset: Dataset, decisions: Iterable[Decision]) -> Dataset:
    """The dataset with those of the decisions whose authorship has no pin or exclusion yet."""
    office = dataset.office
    steered = {_subject(it) for it in office.decisions if it.decision in ("pin", "exclude")}
    new = (it for it in decisions if _subject(it) not in steered)
    return replace(dataset, office=replace(office, decisions=office.decisions.union(new)))


def _rows_by_department(dataset: Dataset, rows: Sequence[Filed]) -> Counter[str]:
    """How many rows each department has. A moved product says nothing of whose list it is in."""
    moved = {it.publication_id for it in dataset.office.decisions if it.decision == "move"}
    names = (row.researcher_id for row in rows if row.publication_id not in moved)
    people = filter(None, map(dataset.researchers.get, names))
    return Counter(person.department or NO_DEPARTMENT for person in people)


def _subject(decision: Decision) -> tuple[str, str | None]:
    return decision.publication_id, decision.researcher_id
