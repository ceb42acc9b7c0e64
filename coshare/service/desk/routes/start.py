"""Step 1: name the institution and choose the rules, or load the demo."""

from dataclasses import replace
from typing import Annotated

from fastapi import APIRouter, Form, HTTPException, Response

from coshare import demo
from coshare.assessment.log import StaleEditError, entries, logged
from coshare.assessment.profile import profile_of, under_rules, with_profile
from coshare.assessment.rules import built_in, load_rules
from coshare.assessment.rules.model import Rules
from coshare.errors import InputError
from coshare.graph_store.model import Dataset
from coshare.graph_store.office import Office
from coshare.service.desk.addresses import address
from coshare.service.desk.campaign import holds_only_the_demo
from coshare.service.desk.sessions import Notice
from coshare.service.desk.visit import TheVisit, Visit
from coshare.text import printable

SUGGESTED_RULES = "vqr-2020-2024"

router = APIRouter()


@router.get("")
@router.get("/")
def show_start(visit: TheVisit) -> Response:
    campaign, config = visit.campaign, visit.service.config
    decided = campaign.started or config.names_rules
    return visit.step_page(
        "start",
        "start",
        rule_sets=_rule_sets(visit),
        chosen=campaign.rules.name if decided else SUGGESTED_RULES,
        configured=config,
        recent=entries(campaign.dataset.office)[:5],
    )


@router.post("/start")
def set_up(
    visit: TheVisit,
    rules: Annotated[str, Form()],
    institution: Annotated[str, Form(max_length=200)] = "",
    currency: Annotated[str, Form(max_length=10)] = "",
    was: Annotated[str, Form()] = "",
) -> Response:
    """`was` names the rules that the page showed. The log would miss a change by `--rules`."""
    before, chosen = visit.campaign, _chosen(visit, rules)
    profile = {
        "institution": printable(institution).strip(),
        "currency": printable(currency).strip(),
    }

    def edit(dataset: Dataset) -> Dataset:
        for entry in entries(dataset.office):
            if entry.action in ("profile", "demo") and entry.number > (visit.editor.seen or 0):
                raise StaleEditError(entry, chosen.name)
        stored = profile_of(dataset.office).rules
        if was and stored and stored.name not in (was, chosen.name):
            raise InputError(visit.text("start.rules_changed"))
        changed = with_profile(under_rules(dataset, chosen), **profile)
        if changed == dataset:
            return dataset
        return logged(changed, visit.editor, "profile", detail=profile | {"rules": chosen.name})

    try:
        under_rules(before.dataset, chosen)
    except InputError:
        remedy = visit.text("start.unknown_classes_remedy")
        return visit.refuse(visit.text("start.unknown_classes"), remedy)
    visit.service.store.update(edit)
    notice = Notice("done", visit.text("start.saved"))
    return visit.back(notice, to=None if before.dataset.researchers else address("upload"))


@router.post("/demo")
def load_demo(visit: TheVisit) -> Response:
    university = demo.demo_university()
    if visit.service.config.names_rules:
        university = _regraded(university, visit.campaign.rules)

    def edit(dataset: Dataset) -> Dataset:
        if dataset.researchers or dataset.publications:
            raise InputError(visit.text("start.not_empty"))
        own = dataset.office
        office = replace(own, means=own.means or university.office.means)
        for setting in university.office.settings:
            office = office.with_setting(setting.key, setting.value)
        return logged(replace(university, office=office), visit.editor, "demo")

    visit.service.store.update(edit)
    return visit.back(Notice("done", visit.text("start.demo_loaded")), to=address("select"))


@router.post("/demo/remove")
def remove_demo(visit: TheVisit) -> Response:
    """Remove the demo with its decisions, means and links, lest they carry over to real people."""

    def edit(dataset: Dataset) -> Dataset:
        if not holds_only_the_demo(dataset):
            raise InputError(visit.text("start.not_only_demo"))
        return logged(Dataset(office=Office(log=dataset.office.log)), visit.editor, "demo_removed")

    visit.service.store.update(edit)
    visit.service.store.keep_selection(())
    return visit.back(Notice("done", visit.text("start.demo_removed")), to=address())


def _rule_sets(visit: Visit) -> dict[str, Rules]:
    """The rules to choose from, newest first. Any that the configuration names leave no choice."""
    current = visit.campaign.rules
    if visit.service.config.names_rules:
        return {current.name: current}
    names = sorted(built_in(), key=lambda name: name.removesuffix("-funding"), reverse=True)
    return {name: load_rules(name) for name in names} | {current.name: current}


def _chosen(visit: Visit, name: str) -> Rules:
    """The rules of that name among those offered. `load_rules` would also read a server's file."""
    if rules := _rule_sets(visit).get(name):
        return rules
    raise HTTPException(422)


def _regraded(university: Dataset, rules: Rules) -> Dataset:
    """The demo with its scores as plain numbers, since other rules lack its classes."""
    plain = {key: replace(item, merit_class=None) for key, item in university.publications.items()}
    return under_rules(replace(university, publications=plain), rules)
