"""Step 1: name the institution and choose the rules, or load the demo."""

from collections.abc import Iterator
from typing import Annotated

from fastapi import APIRouter, Form, HTTPException, Response

from coshare.assessment.game import Assessment
from coshare.assessment.profile import with_rules
from coshare.assessment.rules import built_in, load_rules
from coshare.assessment.rules.model import Rules
from coshare.campaign import demo
from coshare.campaign.core.edit import Edit
from coshare.campaign.core.history import History
from coshare.campaign.core.log import entries
from coshare.campaign.settings import set_profile
from coshare.demo import RULES as DEMO_RULES
from coshare.errors import InputError
from coshare.ingest.basis import Basis
from coshare.ingest.derivation.graph import derive
from coshare.service.desk.addresses import address
from coshare.service.desk.sessions import Notice
from coshare.service.desk.visit import Text, TheVisit, Visit
from coshare.text import printable

router = APIRouter()


@router.get("")
@router.get("/")
def show_start(visit: TheVisit) -> Response:
    shown = visit.service.current.shown
    return visit.step_page(
        "start",
        "start",
        rule_sets=rule_sets(visit),
        shown=shown and visit.status_of(shown.results.run),
        configured=visit.service.config,
        recent=entries(visit.campaign.dataset.office)[:5],
    )


@router.post("/start")
def set_up(
    visit: TheVisit,
    rules: Text,
    institution: Annotated[str, Form(max_length=200)] = "",
    currency: Annotated[str, Form(max_length=10)] = "",
) -> Response:
    before, chosen = visit.campaign, _chosen(visit, rules)
    profile = {
        "institution": printable(institution).strip(),
        "currency": printable(currency).strip(),
    }

    delivered, tables = Edit(visit.service.store, stored=before.dataset).basis
    try:
        graph = derive(Basis(delivered, with_rules(tables, chosen))).dataset
        Assessment(graph, chosen)  # may refuse a quota
    except InputError as error:
        if (error.code or "").startswith("grades."):  # a guess is in the way, and says its remedy
            raise
        remedy = visit.text("start.unknown_classes_remedy")
        return visit.refuse(visit.text("start.unknown_classes"), remedy)
    set_profile(visit.service.store, visit.editor, chosen, **profile)
    notice = Notice("done", visit.text("start.saved"), tuple(_on_years(visit, chosen)))
    return visit.back(notice, to=None if before.dataset.researchers else address("upload"))


@router.post("/demo")
def load_demo(visit: TheVisit) -> Response:
    rules = visit.campaign.rules if visit.service.config.names_rules else load_rules(DEMO_RULES)
    demo.load_demo(visit.service.store, visit.editor, rules)
    return visit.back(Notice("done", visit.text("start.demo_loaded")), to=address("select"))


@router.post("/demo/remove")
def remove_demo(visit: TheVisit) -> Response:
    visit.service.remove_demo(visit.editor)
    following = "upload" if visit.desk.uploads.of(visit.session.key) else ""
    return visit.back(Notice("done", visit.text("start.demo_removed")), to=address(following))


def _on_years(visit: Visit, chosen: Rules) -> Iterator[str]:
    """Warnings, if the `chosen` rules have other years than the present ones.

    What was left out or ruled out for the earlier years does not return by itself.
    """
    campaign = visit.campaign
    if campaign.rules.years in (None, chosen.years):
        return
    standing = History(campaign.dataset.office).standing_after(0)
    if any(entry.action == "import" for entry in standing):
        yield visit.text("start.other_years", years="–".join(map(str, campaign.rules.years or ())))
    for entry in standing:
        if entry.action == "window":
            yield visit.text("start.still_ruled_out", number=entry.number)


def rule_sets(visit: Visit) -> dict[str, Rules]:
    """The rules to choose from, newest first. Any that the configuration names leave no choice."""
    current = visit.campaign.rules
    if visit.service.config.names_rules:
        return {current.name: current}
    names = sorted(built_in(), key=lambda name: name.removesuffix("-funding"), reverse=True)
    return {name: load_rules(name) for name in names} | {current.name: current}


def _chosen(visit: Visit, name: str) -> Rules:
    """The rules of that name among those offered.

    `load_rules` will not do, since it would also read any file on the server.
    """
    if rules := rule_sets(visit).get(name):
        return rules
    raise HTTPException(422)
