"""Chances over the classes for products that have no grade, from citations and journals.

This module finds each product's area, age and ranks. `blending` turns those into chances.

A paper is ranked by its citations among the eligible papers of its year and area. OpenAlex's
percentile replaces that rank. Every derivation works all estimates out again, so the order of
imports does not matter.

Counts cannot compare areas or departments: each cohort averages about the base rates, however good
it is. Only the journals' and OpenAlex's percentiles compare with the world.
"""

import json
from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cache
from operator import attrgetter
from statistics import NormalDist, fmean

from coshare.assessment.grades.chances import encoded
from coshare.assessment.grades.scale import Scale
from coshare.assessment.profile import profile_of
from coshare.assessment.rules import with_default_cuts
from coshare.assessment.rules.model import Rules
from coshare.errors import InputError
from coshare.graph_store.model import Dataset, Publication, split_ids
from coshare.graph_store.office import CLASS_PERCENTILES, ESTIMATING, Journal
from coshare.ingest.derivation.blending import Band, chances_between, quality
from coshare.text import spelling

SMALLEST_COHORT = 20
"""An area with fewer papers in a year has them ranked among all the papers of that year."""


def estimates(graph: Dataset) -> dict[str, Publication]:
    """By id, with their chances, the products that have no grade, but a count or a rated journal.

    A count is read only for the sake of an estimate, but an ISSN always is. So journals count only
    in a store that estimates. A store of format 2 did not note its cuts, so its estimates stay as
    they are until an import or a verdict does.
    """
    office, products = graph.office, graph.publications.values()
    journals = _Journals(office.journals if office.setting(ESTIMATING) else ())
    ungraded = (it for it in products if it.score_estimated or it.unscored)
    wanted = [it for it in ungraded if is_counted(it) or journals.rows_for(it)]
    stated = office.setting(CLASS_PERCENTILES)
    if not wanted or stated is None or (rules := profile_of(office).rules) is None:
        return {}
    scale, cuts, areas = Scale(rules), cuts_of(rules, json.loads(stated)), _areas(graph)
    eligible = [it for it in products if it.eligible is not False]
    by_count = _Cohorts(eligible, areas, attrgetter("citations"))
    by_percentile = _Cohorts(eligible, areas, attrgetter("openalex_percentile"))
    newest = _newest_year(eligible)

    def cited(item: Publication) -> Band | None:
        if item.openalex_percentile:  # 0 is a tie of the uncited, whose size it does not tell
            return Band.around(100 * item.openalex_percentile)
        return by_count.band(item) or by_percentile.band(item)

    @cache
    def chances(age: int, by_citations: Band | None, by_journal: Band | None) -> str:
        return _encoded(quality(age, by_citations, by_journal), cuts, scale)

    found = {}
    for item in wanted:
        age = max(newest - (item.year or newest), 0)
        found[item.id] = replace(
            item,
            chances=chances(age, cited(item), journals.band(item, areas.get(item.id))),
            grade_source="estimate",
            merit_class=None,
            score_estimated=True,
            score_missing=False,
        )
    return found


def is_counted(publication: Publication) -> bool:
    """Whether a publication has a count of citations, or a percentile, to estimate a score from."""
    return publication.citations is not None or publication.openalex_percentile is not None


def cuts_of(rules: Rules, stated: Sequence[float] | None) -> list[float]:
    """The percentile at which each class but the lowest begins: as stated, or else the rules'."""
    cuts = sorted(stated or rules.class_percentiles or with_default_cuts(rules).class_percentiles)
    if len(cuts) + 1 != (classes := len(rules.class_scores)):
        raise InputError.coded("import.cannot_estimate", rules=rules.name, classes=classes)
    return cuts


class _Cohorts:
    """Ranks a product by one measure, among those of its year and area."""

    def __init__(
        self,
        products: Iterable[Publication],
        areas: Mapping[str, str],
        measure: Callable[[Publication], float | None],
    ) -> None:
        self._areas, self._measure = areas, measure
        self._values: dict[tuple[int | None, str | None], list[float]] = defaultdict(list)
        for item in products:
            if (value := measure(item)) is not None:
                for area in {areas.get(item.id), None}:
                    self._values[item.year, area].append(value)
        for cohort in self._values.values():
            cohort.sort()

    def band(self, item: Publication) -> Band | None:
        """A product's ranks in its cohort, or None if it lacks the measure."""
        if (value := self._measure(item)) is None:
            return None
        cohort = self._values[item.year, self._areas.get(item.id)]
        if len(cohort) < SMALLEST_COHORT:
            cohort = self._values[item.year, None]
        guest = item.eligible is False  # it has a rank, but takes no part in the others'
        size = len(cohort) + guest
        return Band(bisect_left(cohort, value) / size, (bisect_right(cohort, value) + guest) / size)


class _Journals:
    """The office's table of journals, by ISSN."""

    def __init__(self, rows: Iterable[Journal]) -> None:
        self._rows: dict[str, list[Journal]] = defaultdict(list)
        for row in rows:
            for issn in split_ids(row.issn):
                self._rows[issn].append(replace(row, area=_area_key(row.area)))

    def rows_for(self, item: Publication) -> list[Journal]:
        """The rows for any of the product's ISSNs."""
        return [row for issn in split_ids(item.issn) for row in self._rows.get(issn, ())]

    def band(self, item: Publication, area: str | None) -> Band | None:
        """The rank of a product's journal: in this area, else in general, else on average."""
        rows = self.rows_for(item)
        rows = [it for it in rows if it.area == area] or [it for it in rows if not it.area] or rows
        return Band.around(fmean(it.percentile for it in rows)) if rows else None


def _areas(graph: Dataset) -> dict[str, str]:
    """By product, the area of most of its authors. A department or a sector can stand for one."""
    of_person = {
        key: None if it.external else _area_key(it.area or it.department or it.sector)
        for key, it in graph.researchers.items()
    }
    votes = Counter((key, area) for who, key in graph.authorships if (area := of_person[who]))
    return dict(sorted(votes, key=lambda vote: (votes[vote], vote)))  # the last one stays


def _area_key(name: str | None) -> str | None:
    """The form in which areas are compared: without leading zeros, which a spreadsheet drops."""
    return spelling(name or "").lstrip("0") or None


def _newest_year(products: Collection[Publication]) -> int:
    """The year from which ages count. The latest hundredth may be in press, or mistyped."""
    years = sorted(it.year for it in products if it.year)
    return years[-1 - len(years) // 100] if years else 0


def _encoded(curve: NormalDist, cuts: Sequence[float], scale: Scale) -> str:
    """A curve's chances over the scale's classes, in the form that is stored.

    The cuts part the rules' `class_scores`, which may have one score several times. Those pool
    their chances.
    """
    chances = chances_between(curve, cuts)
    if len(chances) == len(scale):
        return encoded(chances, scale)
    by_place = [0.0] * len(scale)
    for chance, score in zip(chances, scale.rules.class_scores, strict=True):
        by_place[scale.scores.index(score)] += chance
    return encoded(by_place, scale)
