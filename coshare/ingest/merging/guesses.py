"""Lay delivered reviews, chances, assumptions and journals over the office's tables.

An empty cell withdraws nothing, and a warning names what stays under one. Only a whole list or a
replacement withdraws rows.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeVar

from coshare.assessment.grades.reliability import Reliability
from coshare.assessment.grades.scale import Scale
from coshare.errors import InputError
from coshare.graph_store.model import Dataset, split_ids
from coshare.graph_store.office import Assumption, Chances, Journal, Office, Review
from coshare.ingest.basis import absorbed_ids
from coshare.ingest.derivation.corrections import added_products
from coshare.ingest.merging.draft import Draft
from coshare.ingest.merging.lookalikes import report_unknown
from coshare.ingest.probabilities import as_chances
from coshare.ingest.problems import Findings, Place
from coshare.ingest.records.rows import Record
from coshare.ingest.topics import topic
from coshare.text import spelling

Row = TypeVar("Row", bound=Review | Chances)


def lay_guess_tables(draft: Draft, office: Office, before: Dataset, *, replacing: bool) -> Office:
    """The office's tables with the delivered rows. `before` is the graph so far."""
    given, tables = draft.records.office, dict[str, Any]()
    scale, findings = Scale(draft.options.rules), draft.findings

    def stored(name: str) -> frozenset[Any]:
        return frozenset() if replacing or name in draft.options.whole else getattr(office, name)

    if "reviews" in given:
        rows = _reviews(products := _by_product(draft, "reviews"), findings)
        awaited = ((key, it.values) for key, its in products.items() for it in its)
        blanks = {(key, it.get("reviewer")) for key, it in awaited if it["grade"] is None}
        empty = (Review(key, "", name) for key, name in blanks | _blanks(draft, "reviews"))
        tables["reviews"], left = _laid_over(stored("reviews"), rows, empty, draft, before)
        if kept := sorted(f"{it.publication_id} ({it.reviewer or '?'}: {it.grade})" for it in left):
            findings.note("", "reviews_kept", count=len(kept), rows=kept)
    if "chances" in given:
        stated = [
            chances
            for key, its in _by_product(draft, "chances").items()
            if draft.records.faulty.isdisjoint(it.place for it in its)
            and (chances := _chances(key, its, scale, findings))
        ]
        unstated = [Chances(key, "") for key, _ in _blanks(draft, "chances")]
        tables["chances"], standing = _laid_over(stored("chances"), stated, unstated, draft, before)
        if ids := sorted(it.publication_id for it in standing):
            findings.note("", "chances_kept", count=len(ids), ids=ids)
    if "assumptions" in given:
        tables["assumptions"] = _assumptions(given["assumptions"], scale, findings)
    if "journals" in given:
        tables["journals"] = _journals(stored("journals"), given["journals"], findings)
    return replace(office, **tables)


def _by_product(draft: Draft, name: str) -> dict[str, list[Record]]:
    """The delivered reviews or chances, by the id that they name.

    That may be a merged record's, so that they return to it if it is parted. An unknown id is a
    problem, unless the table has it already and its record has gone since.
    """
    merged, rows = absorbed_ids(draft.publications), defaultdict(list)
    for row in draft.records.office[name]:
        key = row.values["publication_id"]
        rows[key if key in merged else draft.publication_id(key)].append(row)
    known = {*draft.publications, *merged, *draft.outside, *added_products(draft.office)}
    known.update(row.publication_id for row in getattr(draft.office, name))
    cited = ((key, its[0].place) for key, its in rows.items())
    report_unknown("unknown_publication", cited, known, draft.findings)
    return rows


def _blanks(draft: Draft, name: str) -> set[tuple[str, str]]:
    """The product and the reviewer or class of each empty cell in a wide form."""
    return {(draft.publication_id(key), label) for key, label in draft.records.blanks.get(name, ())}


def _laid_over(
    stored: Iterable[Row], rows: Sequence[Row], blanks: Iterable[Row], draft: Draft, before: Dataset
) -> tuple[frozenset[Row], list[Row]]:
    """The table with the delivered rows, and its stored rows that stay under one of the `blanks`.

    A row replaces that of its reviewer, or the chances, on any record of the same paper. Anonymous
    reviews replace those of their own record only, as nothing says that they repeat.
    """
    present = absorbed_ids(before.publications)

    def about(row: Review | Chances) -> object:
        if isinstance(row, Review) and not row.reviewer:
            return row.publication_id
        key = draft.publication_id(row.publication_id)
        return topic(replace(row, publication_id=present.get(key, key)))

    replaced = set(map(about, rows))
    kept = [(row, it) for row in stored if (it := about(row)) not in replaced]
    blank = set(map(about, blanks)) if kept else ()
    return frozenset((*rows, *(row for row, _ in kept))), [row for row, it in kept if it in blank]


def _reviews(products: Mapping[str, Sequence[Record]], findings: Findings) -> list[Review]:
    """The reviews in these rows. A row without a grade is still awaited, and only gets a note.

    Two anonymous rows are two reviews. They are numbered by grade, so that the order of the rows
    does not matter.
    """
    reviews, awaited = list[Review](), defaultdict(list)
    for key, rows in products.items():
        named, anonymous = dict[str, tuple[Place, Review]](), []
        for place, values in rows:
            if (grade := values["grade"]) is None:
                awaited[place.source].append(key)
            elif reviewer := values.get("reviewer"):
                review = Review(key, grade, reviewer)
                at, first = named.setdefault(spelling(reviewer), (place, review))
                if spelling(first.grade) != spelling(grade):
                    findings.problem(place, "office_rows_differ", at=at)
            else:
                anonymous.append(grade)
        reviews += (review for _, review in named.values())
        reviews += (Review(key, it, number=at) for at, it in enumerate(sorted(anonymous), 1))
    for source, ids in () if findings.problems else awaited.items():
        findings.note(source, "reviews_awaited", count=len(ids), ids=list(dict.fromkeys(ids)))
    return reviews


def _chances(key: str, rows: Sequence[Record], scale: Scale, findings: Findings) -> Chances | None:
    stated = [(values["class"], values["probability"] or "") for _, values in rows]
    try:
        return as_chances(key, stated, scale)
    except InputError as error:
        places = {values["class"]: place for place, values in rows}
        place = places.get(error.fields.get("name"), rows[0].place)
        findings.problem(place, "bad_chances", reason=error)
        return None


def _assumptions(rows: Sequence[Record], scale: Scale, findings: Findings) -> frozenset[Assumption]:
    """The delivered assumptions, which replace all stored ones. Empty if they make no sense.

    Only a `chance` has a guess and a grade.
    """
    stated: dict[object, tuple[Place, Assumption]] = {}
    for place, values in rows:
        row = Assumption(**values)
        if (awarded := scale.place(row.grade or "")) is not None:
            row = replace(row, grade=scale.names[awarded])
        if [bool(row.guess), bool(row.grade)] != [row.assumption == "chance"] * 2:
            findings.problem(place, "bad_assumption")
        at, first = stated.setdefault(topic(row), (place, row))
        if first != row:
            findings.problem(place, "office_rows_differ", at=at)
    table = frozenset(row for _, row in stated.values())
    try:
        Reliability(table, scale)
    except InputError as error:
        findings.problem(Place(rows[0].place.source), "bad_assumptions", reason=error)
        return frozenset()
    return table


def _journals(
    stored: Iterable[Journal], rows: Sequence[Record], findings: Findings
) -> frozenset[Journal]:
    """The journals with these rows, each in place of those with its area and one of its ISSNs.

    Rankings list a journal once for each of its subjects, and its best percentile then counts.
    """
    best, skipped, repeated = dict[object, Journal](), defaultdict(list), defaultdict(set)
    for place, values in rows:
        if values["issn"] is None or values["percentile"] is None:
            skipped[place.source].append(place.row)
            continue
        row = Journal(**values)
        first = best.setdefault(about := topic(row), row)
        if first.percentile != row.percentile:
            repeated[place.source].add(row.issn)
            best[about] = max(first, row, key=lambda it: it.percentile)
    for source, numbers in skipped.items():
        findings.note(source, "journals_skipped", count=len(numbers), first=numbers[0])
    for source, ids in repeated.items():
        findings.note(source, "journals_repeated", count=len(ids), ids=sorted(ids))

    def places(row: Journal) -> list[tuple[str, str]]:
        return [(issn, spelling(row.area or "")) for issn in split_ids(row.issn)]

    taken = {it for row in best.values() for it in places(row)}
    return frozenset((*best.values(), *(row for row in stored if taken.isdisjoint(places(row)))))
