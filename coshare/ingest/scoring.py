"""Scores that do not come with the publication: from a scores table, or from citations."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Mapping, Sequence

from coshare.errors import InputError
from coshare.graph_store.model import Publication
from coshare.ingest.config import ReadOptions
from coshare.ingest.dois import bare_doi, by_doi, works
from coshare.ingest.entries import Entry, enter
from coshare.ingest.problems import Findings
from coshare.text import counted, listed, quoted

# Where each class but the lowest begins, by the number of classes.
_CLASS_PERCENTILES = {4: (50.0, 60.0, 80.0), 5: (20.0, 50.0, 70.0, 90.0)}


def table_scores(
    rows: Sequence[Entry], publications: Mapping[str, Publication], findings: Findings
) -> dict[str, float]:
    """The scores that the rows give, by publication. A row goes by its id, or else by its DOI."""
    dois = by_doi(publications.values()) if rows else {}
    given: dict[str, Entry] = {}
    unmatched = defaultdict(list)
    for place, values in rows:
        key, doi = values.get("publication_id"), values.get("doi")
        if values["score"] is None:
            continue
        if key:
            key = key if key in publications else key.removeprefix("https://openalex.org/")
            matches = [publications[key]] if key in publications else []
        elif doi:
            matches = dois.get(bare_doi(doi), [])
        else:
            findings.problem(place, "the score has neither an id nor a DOI", "Fill in one of them")
            continue
        if len(matches) > 1 and len(works(matches)) > 1:
            ids = sorted(match.id for match in matches)
            fault = f"the DOI {quoted(doi)} belongs to different works, {listed(ids)}"
            findings.problem(place, fault, "Give each a row with its id")
        for match in matches:
            enter(given, match.id, Entry(place, {"score": values["score"]}), findings)
        if not matches:
            unmatched[place.source].append(key or doi)
    for source, keys in unmatched.items():
        findings.note(
            f"{source}: no publication for {counted(len(keys), 'score')}: {listed(keys, most=3)}."
        )
    return {key: entry.values["score"] for key, entry in given.items()}


def estimated_scores(entries: Mapping[str, Entry], options: ReadOptions) -> dict[str, float]:
    """The score of the class in which each publication's citation percentile falls.

    OpenAlex's percentile is used where there is one. Otherwise it is the share of the
    delivery's publications of the same year that are cited less.
    """
    scores, thresholds = _classes(options)
    cohorts = defaultdict(list)
    for _, values in entries.values():
        if "citations" in values:  # Scopus used to leave the count of an uncited paper empty
            cohorts[values.get("year")].append(values["citations"] or 0)
    for cohort in cohorts.values():
        cohort.sort()

    estimates = {}
    for key, (_, values) in entries.items():
        if values.get("openalex_percentile") is not None:
            percentile = 100 * values["openalex_percentile"]
        elif "citations" in values:
            cohort = cohorts[values.get("year")]
            percentile = 100 * bisect_left(cohort, values["citations"] or 0) / len(cohort)
        else:
            continue
        estimates[key] = scores[bisect_right(thresholds, round(percentile, 9))]
    return estimates


def _classes(options: ReadOptions) -> tuple[list[float], list[float]]:
    scores = sorted(set(map(float, options.rules.classes.values())))
    thresholds = options.warehouse.class_percentiles or _CLASS_PERCENTILES.get(len(scores), ())
    if len(thresholds) != len(scores) - 1:
        raise InputError(
            f"Scores cannot be estimated: the rules {options.rules.name} have {len(scores)} "
            "classes. Give the rules their classes, and set warehouse.class_percentiles in "
            "coshare.toml to the percentile at which each but the lowest begins."
        )
    return scores, sorted(thresholds)
