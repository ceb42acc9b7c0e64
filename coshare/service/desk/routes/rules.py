"""The rules in plain words, and a form for the figures that the office must check in the call."""

from functools import partial
from typing import get_args

from fastapi import APIRouter, Response

from coshare.assessment.rules.amending import doubtful_figures
from coshare.assessment.rules.model import DoubleWeight
from coshare.campaign.settings import amend_rules
from coshare.errors import InputError, RefusalError
from coshare.graph_store.selection import Remark
from coshare.service.desk.campaign import CampaignView
from coshare.service.desk.outcomes import edited
from coshare.service.desk.visit import TheVisit

_ON_RULES = "sharing_assumed", "author_count_missing", "unweighted"
"""The codes of the selection's notes that say what a doubtful rule may cost."""

router = APIRouter()


@router.get("/rules")
def show_rules(visit: TheVisit) -> Response:
    return visit.step_page(
        "start",
        "rules",
        figures=doubtful_figures(visit.campaign.rules),
        double_weights=get_args(DoubleWeight),
        at_stake=_at_stake(visit.campaign),
        fixed=visit.service.config.names_rules,
    )


@router.post("/rules")
def amend(visit: TheVisit) -> Response:
    store, rules = visit.service.store, visit.campaign.rules
    if visit.service.config.names_rules:
        raise InputError.coded("campaign.rules_fixed", rules=rules.name)
    return edited(visit, partial(amend_rules, store, rules, visit.editor, visit.form))


def _at_stake(campaign: CampaignView) -> list[Remark]:
    """The selection's notes on doubtful rules. There are none if the data gives no selection."""
    try:
        notes = campaign.selection.notes if campaign.can_select else ()
    except RefusalError:
        return []
    return [note for note in notes if note.code in _ON_RULES]
