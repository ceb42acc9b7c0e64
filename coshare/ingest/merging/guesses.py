"""Lay delivered reviews, chances, assumptions and journals over the office's tables."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from coshare.assessment.grades.chances import encoded, normalised
from coshare.assessment.grades.reliability import SLACK, Reliability
from coshare.assessment.grades.scale import Scale
from coshare.errors import InputError
from coshare.graph_store.model import Dataset
from coshare.graph_store.office import Assumption, Chances, Journal, Office, Review
from coshare.ingest.basis import absorbed_ids
from coshare.ingest.derivation.corrections import added_products
from coshare.ingest.merging.draft import Draft
from coshare.ingest.merging.lookalikes import report_unknown
from coshare.ingest.problems import Findings, Place
from coshare.ingest.records.rows import Record, split_ids
from coshare.ingest.topics import topic
from coshare.text import spelling


def lay_guess_tables(draft: Draft, office: Office, before: Dataset, *, replacing: bool) -> Office:
    """The office's tables with the delivered rows. `before` is the graph so far."""
    given, tables = draft.records.office, dict[str, Any]()
    scale, findings = Scale(draft.options.rules), draft.findings

    def stored(name: str) -> frozenset[Any]:
        return frozenset() if replacing or name in draft.options.whole else getattr(office, name)

    if "reviews" in given:
        rows = _reviews(_by_product(draft, "reviews"), findings)
        tables["reviews"] = _laid_over(stored("reviews"), rows, draft, before)
    if "chances" in given:
        stated = [
            chances
            for key, its in _by_product(draft, "chances").items()
            if draft.records.faulty.isdisjoint(it.place for it in its)
            and (chances := _chances(key, its, scale, findings))
        ]
        tables["chances"] = _laid_over(stored("chances"), stated, draft, before)
    if "assumptions" in given:
        tables["assumptions"] = _assumptions(given["assumptions"], scale, findings)
    if "journals" in given:
        tables["journals"] = _journals(stored("journals"), given["journals"], findings)
    return replace(office, **tables)


def _by_product(draft: Draft, name: str) -> dict[str, list[Record]]:
    """The rows under the id that they name, so that they return to a record that is parted.

    An unknown id is a problem, unless the table has it already and its record has gone since.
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


def _laid_over(
    stored: Iterable[Review | Chances],
    rows: Sequence[Review | Chances],
    draft: Draft,
    before: Dataset,
) -> frozenset[Review | Chances]:
    """A row replaces that of its reviewer, or the chances, on any record of the same paper.

    Anonymous reviews replace those of their own record only, as nothing says that they repeat.
    """
    present = absorbed_ids(before.publications)

    def about(row: Review | Chances) -> object:
        if isinstance(row, Review) and not row.reviewer:
            return row.publication_id
        key = draft.publication_id(row.publication_id)
        return topic(replace(row, publication_id=present.get(key, key)))

    replaced = set(map(about, rows))
    return frozenset((*rows, *(row for row in stored if about(row) not in replaced)))


def _reviews(products: Mapping[str, Sequence[Record]], findings: Findings) -> list[Review]:
    """Anonymous ones are numbered in the order of their grades, so that of the rows is free."""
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
    """One product's rows as its chances. Figures that add up to 100 are percentages."""
    given: dict[int, tuple[Place, float]] = {}
    problems = len(findings.problems)
    total = math.fsum(values["probability"] or 0 for _, values in rows)
    unit = 100 if abs(total - 100) <= 100 * SLACK else 1
    for place, values in rows:
        name, chance = values["class"], (values["probability"] or 0) / unit
        if (at := scale.place(name)) is None:
            classes = {"rules": scale.rules.name, "classes": scale.names[::-1]}
            findings.problem(place, "chance_of_no_class", id=key, name=name, **classes)
        elif at in given:
            findings.problem(place, "chance_twice", id=key, name=name, at=given[at][0])
        elif not 0 <= chance <= 1:
            findings.problem(place, "bad_chance", id=key, value=values["probability"])
        else:
            given[at] = place, chance
    if len(findings.problems) > problems:
        return None
    if round(abs(total / unit - 1), 9) > SLACK:
        findings.problem(rows[0].place, "chances_do_not_add_up", id=key, total=round(total, 4))
        return None
    chances = normalised(given[at][1] if at in given else 0 for at in range(len(scale)))
    return Chances(key, encoded(chances, scale))


def _assumptions(rows: Sequence[Record], scale: Scale, findings: Findings) -> frozenset[Assumption]:
    """The table as a whole, which is empty if it makes no sense."""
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
    """A row replaces the stored ones that have its area and one of its ISSNs.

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
