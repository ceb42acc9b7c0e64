"""`coshare share`: secret links that open one department's, committee's or person's page."""

from typing import TYPE_CHECKING, Annotated

from typer import Option

from coshare.cli.opening import configured, editor_named, existing_store
from coshare.cli.options import ByOption, NoteOption, StoreOption, flag, repeated
from coshare.cli.printing import (
    echo_csv,
    tell,
    warn,
)
from coshare.errors import InputError

if TYPE_CHECKING:
    from coshare.graph_store.protocol import Store

_ALL = "all"


def share_command(
    department: Annotated[
        list[str] | None,
        repeated(
            "--department", "NAME", "Make a link for this department's director, or for `all`."
        ),
    ] = None,
    researcher: Annotated[
        list[str] | None,
        repeated("--researcher", "ID", "Make a link to this researcher's own page, or for `all`."),
    ] = None,
    committee: Annotated[
        list[str] | None,
        repeated(
            "--committee", "NAME", "Make a link for this PhD committee's coordinator, or for `all`."
        ),
    ] = None,
    with_values: Annotated[
        bool,
        Option(
            "--with-values",
            help="Let a department's or a committee's link show each member's Shapley value.",
        ),
    ] = False,
    revoke: Annotated[
        list[str] | None, repeated("--revoke", "ID", "End the link that has this id in the list.")
    ] = None,
    url: Annotated[
        str | None,
        flag(
            "--url",
            "URL",
            "Where readers reach the service. Default: service.public_url, or host and port.",
        ),
    ] = None,
    by: ByOption = None,
    note: NoteOption = None,
    store: StoreOption = None,
) -> None:
    """Make, list or revoke read-only links.

    `coshare serve` answers them with no sign-in, so whoever has a link can read its page. New links
    are printed once, as CSV. With no flag it lists those that stand.

    Example: coshare share --department all --url https://coshare.example.org
    """
    from coshare.assessment.shown import shown_results
    from coshare.campaign.sharing import create_links, revoke_links, subject_in
    from coshare.export.links import new_links_table
    from coshare.service.public_url import listening_url

    if sum(map(bool, (department, researcher, committee, revoke))) > 1:
        raise InputError.coded("cli.share.one_at_a_time")
    if with_values and not (department or committee):
        raise InputError.coded("cli.share.values_alone")
    config, editor = configured(store=store), editor_named(by, note)
    with existing_store(config) as (opened, _):
        if revoke:
            ended = revoke_links(opened, editor, revoke)
            tell("cli.share.revoked", count=len(ended), holders=[it.subject for it in ended])
            return
        if not (department or researcher or committee):
            _list_links(opened)
            return
        dataset = opened.snapshot().staff_only()
        if department:
            names = _named_or_all(department, opened.departments())
            made = create_links(opened, editor, "department", names, with_values=with_values)
        elif committee:
            names = _named_or_all(committee, {seat.committee for seat in dataset.seats})
            made = create_links(opened, editor, "committee", names, with_values=with_values)
        else:
            ids = _named_or_all(researcher or [], set(dataset.researchers))
            made = create_links(opened, editor, "researcher", ids)
        shown = shown_results(opened)
    links, office = [(new.link.kind, new.link.subject) for new in made], dataset.office
    if shown and (empty := [it[1] for it in links if subject_in(shown, *it, office) is None]):
        warn("cli.share.not_in_run", run=shown.run.id, holders=empty)
    options = config.service
    own_url = options.public_url or listening_url(options.host, options.port)
    echo_csv(new_links_table(made, dataset, url or own_url))
    warn("cli.share.keep")


def _named_or_all(named: list[str], known: set[str]) -> list[str]:
    """The names given, or all that are known if the one name is "all" and nobody is so called."""
    return sorted(known) if named == [_ALL] and _ALL not in known else named


def _list_links(store: "Store") -> None:
    from coshare.export.links import links_table
    from coshare.graph_store.protocol import OFFICE_ONLY

    echo_csv(links_table(store.snapshot(OFFICE_ONLY).office))
    warn("cli.share.hint")
