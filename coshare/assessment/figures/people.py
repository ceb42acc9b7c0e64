"""What a filing gives each researcher, besides their official score."""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping
from dataclasses import replace

from coshare.assessment.game import Assessment
from coshare.assessment.membership import gather
from coshare.graph_store.results import ResearcherResult
from coshare.graph_store.selection import SelectedProduct


def with_filing(
    people: Mapping[str, ResearcherResult],
    assessment: Assessment,
    filing: Collection[SelectedProduct],
) -> dict[str, ResearcherResult]:
    """Add each person's count of publications, their slots and their fractional score.

    The fractional score divides each filed product equally among its authors who could file it.
    """
    written = Counter(link.researcher_id for link in assessment.authorships)
    filled: Counter[str] = Counter()
    worthless: Counter[str] = Counter()
    for row in filing:
        if assessment.placement.is_away(row.publication_id, row.researcher_id):
            continue
        filled[row.researcher_id] += row.weight
        if row.score == 0:
            worthless[row.researcher_id] += row.weight
    transfers = _transfers(assessment, filing)
    for row in assessment.placement.away(filing):  # they are shared, yet in nobody's own score
        transfers[row.researcher_id].append(row.score)
    own_slots = dict(zip(assessment.agent, assessment.quota.tolist(), strict=True))
    return {
        key: replace(
            result,
            publications=written[key],
            slots_filled=filled[key],
            slots_empty=max(0, int(own_slots[key]) - filled[key]),
            slots_zero=worthless[key],
            fractional=round(math.fsum([result.official, *transfers[key]]), 12) + 0.0,
        )
        for key, result in people.items()
    }


def _transfers(
    assessment: Assessment, filing: Collection[SelectedProduct]
) -> dict[str, list[float]]:
    """The points that each person gives and gets when filed products are split among authors.

    Only authors who could file share. A filed product also averts a penalty, and they share
    that too. The transfers add up to 0, so fractional scores add up to the official total.
    """
    products = {row.publication_id for row in filing}
    able = {key for key, most in zip(assessment.agent, assessment.maximum, strict=True) if most}
    authors = gather(
        (item, key) for key, item in assessment.authorships if item in products and key in able
    )
    transfers = defaultdict(list)
    for row in filing:
        worth = row.score + row.weight * assessment.rules.missing_penalty
        sharers = authors.get(row.publication_id) or {row.researcher_id}
        transfers[row.researcher_id].append(-worth)
        for key in sharers:
            transfers[key].append(worth / len(sharers))
    return transfers
