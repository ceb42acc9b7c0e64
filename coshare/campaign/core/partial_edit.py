"""An edit of just the records that a small post names, so that it is quick in a large store.

That is right only while nothing but guesses was laid over those records, and they bear on no
others. As soon as that is in doubt, `NeedsWholeGraphError` sends the post to an edit of the whole.
"""

from collections.abc import Sequence
from dataclasses import replace
from operator import attrgetter

from coshare.assessment.grades.guesses import is_guessing
from coshare.assessment.profile import profile_of
from coshare.campaign.core.edit import Edit
from coshare.campaign.storage.archives import OVERLAY, unpack_overlay
from coshare.campaign.storage.overlay_guesses import GuessedProducts, split_guesses
from coshare.campaign.storage.patch import Patch, at_face_value, difference, reverted
from coshare.demo import INSTITUTION
from coshare.graph_store.model import Dataset, merged_ids
from coshare.graph_store.office import BY_PRODUCT, ESTIMATING, Office
from coshare.graph_store.protocol import Readable, Scope
from coshare.ingest.basis import Basis, Delivered, credited
from coshare.ingest.combining import is_given
from coshare.ingest.delivery import Delivery
from coshare.ingest.derivation.estimates import is_counted
from coshare.ingest.matching.duplicates import bare_doi
from coshare.ingest.merging.draft import NeedsWholeGraphError


class PartEdit(Edit):
    """An `Edit` of the part of a store that some small deliveries name.

    Making it, or giving it a derived graph, raises `NeedsWholeGraphError` if a part will not do.
    """

    def __init__(self, source: Readable, deliveries: Sequence[Delivery]) -> None:
        scope, overlay = _joint_scope(source, deliveries), source.archive(OVERLAY)
        if overlay is None:
            raise NeedsWholeGraphError
        super().__init__(source, scope)
        profile = profile_of(self.stored.office)
        if any(delivery.options.rules != profile.rules for delivery in deliveries):
            raise NeedsWholeGraphError
        if profile.institution == INSTITUTION:  # only the whole shows whether it is the demo
            raise NeedsWholeGraphError
        if not _is_plain(self.stored, scope, laid := unpack_overlay(overlay)):
            raise NeedsWholeGraphError
        estimates = (it.score_estimated for it in laid.after.publications.values())
        self._estimating = bool(self.stored.office.setting(ESTIMATING)) or any(estimates)
        self._guessed = GuessedProducts(source, {*scope.publication_ids, *self.stored.publications})

    @property
    def basis(self) -> Basis:
        if self._delivered is None:
            self._delivered = reverted(at_face_value(self.stored), self._guessed.patch)
        tables = replace(self.tables, verdicts=frozenset(), corrections=frozenset())
        return Basis(self._delivered, tables)

    def set_derived(self, delivered: Delivered, graph: Dataset) -> None:
        """Take the derived part, if only guesses lie over it and it bears on no other record."""
        merged = merged_ids(graph.publications.values()).keys()
        office = self.graph.office
        tables = office.decisions, office.filed
        if any(row.publication_id in merged for rows in tables for row in rows):
            raise NeedsWholeGraphError
        _, rest = split_guesses(difference(delivered, at_face_value(graph)))
        if rest != Patch() or graph.office.matches:
            raise NeedsWholeGraphError
        if _bears_on_other_guesses(self.graph, graph):
            raise NeedsWholeGraphError
        if self._estimating and _bears_on_estimates(self.graph, graph):
            raise NeedsWholeGraphError
        if office.approvals and _bears_on_filing(self.graph, graph):
            raise NeedsWholeGraphError  # only the whole shows which approved rows lapse
        own = {name: getattr(graph.office, name) for name in ("preferences", *BY_PRODUCT)}
        super().set_derived(delivered, replace(graph, office=replace(office, **own)))


def _bears_on_other_guesses(before: Dataset, after: Dataset) -> bool:
    """Whether a change to a part may change a blank score outside it, or move a review."""
    old, new = ([getattr(it.office, name) for name in BY_PRODUCT] for it in (before, after))
    was, now = (merged_ids(it.publications.values()) for it in (before, after))
    return (
        is_guessing(before.office) != is_guessing(after.office)
        or (any(old) and was != now)
        or (old != new and bool(now))
    )


def _bears_on_filing(before: Dataset, after: Dataset) -> bool:
    """Whether a part changes somebody's slots, or how one of its products may be filed."""
    terms = attrgetter("eligible", "double_weight", "author_count")
    return before.researchers != after.researchers or any(
        terms(it) != terms(after.publications.get(key, it))
        for key, it in before.publications.items()
    )


def _bears_on_estimates(before: Dataset, after: Dataset) -> bool:
    """Whether a part has a journal to look up, or changes the years and areas that rank a paper."""
    old, new = (
        (
            {key: (it.year, it.eligible) for key, it in part.publications.items() if it.year},
            {key: (it.area, it.department, it.sector) for key, it in part.researchers.items()},
        )
        for part in (before, after)
    )
    return old != new or any(it.issn and not is_given(it) for it in after.publications.values())


def _joint_scope(source: Readable, deliveries: Sequence[Delivery]) -> Scope:
    """The records that all of these deliveries need, if each can tell its own."""
    if not all(delivery.scope(()) for delivery in deliveries):  # the store need not be asked
        raise NeedsWholeGraphError
    departments = source.departments() if any(it.departments for it in deliveries) else set()
    scopes = [scope for delivery in deliveries if (scope := delivery.scope(departments))]
    if len(scopes) < len(deliveries):
        raise NeedsWholeGraphError
    people = {key for it in scopes for key in it.researcher_ids}
    products = {key for it in scopes for key in it.publication_ids}
    dois = {key for it in scopes for key in it.dois}
    return Scope(people, products, dois, whole_log=False)


def _is_plain(part: Dataset, scope: Scope, overlay: Patch) -> bool:
    """Whether a part is just as it was delivered, guesses apart, and no other row awaits it."""
    hidden = overlay.before.publications.values()
    products = {*scope.publication_ids, *part.publications}
    waiting = {row.publication_id or row.doi for row in overlay.before.unplaced}
    newcomers = set(scope.researcher_ids) - part.researchers.keys()
    corrected = {it.researcher_id for it in part.office.corrections if not it.publication_id}
    return (
        products.isdisjoint(_laid_over(part.office, overlay))
        and waiting.isdisjoint((*products, *scope.dois))
        and corrected.isdisjoint(scope.researcher_ids)
        and newcomers.isdisjoint(_awaited(part.office, overlay.before))
        and not (scope.dois and any(it.doi and bare_doi(it.doi) in scope.dois for it in hidden))
        and not any(map(is_counted, part.publications.values()))
    )


def _laid_over(office: Office, overlay: Patch) -> set[str | None]:
    """The publications that are not simply as they were delivered, or that a match names."""
    before, after = overlay
    return {
        *(*before.publications, *after.publications, *before.unlisted),
        *merged_ids(before.publications.values()),
        *(link.publication_id for link in before.authorships | after.authorships),
        *(row.publication_id for row in office.corrections),
        *(row.publication_id for row in office.grades),
        *(key for it in office.matches for key in (it.subject, it.candidate, *credited(it))),
    }


def _awaited(office: Office, unseen: Delivered) -> set[str | None]:
    """The researchers on whose presence some row outside the graph depends."""
    return {
        *(row.researcher_id for row in office.corrections),
        *(link.researcher_id for link in unseen.authorships),
        *(seat.researcher_id for seat in unseen.seats),
        *(match.candidate for match in office.matches),
    }
