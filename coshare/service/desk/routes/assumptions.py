"""The page of the assumptions: how far guesses are trusted, and how they did against the awards."""

import math

from fastapi import APIRouter, Response

from coshare.assessment.grades.calibration import calibrate
from coshare.assessment.grades.reliability import MOST_CORRELATION
from coshare.campaign.grade_tables import assumptions_table, hindsight_tables
from coshare.campaign.grades import assume
from coshare.errors import InputError
from coshare.export.workbook import sheets_bytes
from coshare.graph_store.office import Assumption
from coshare.ingest import limits
from coshare.ingest.probabilities import as_fraction
from coshare.service.desk.outcomes import acted
from coshare.service.desk.visit import TheVisit, Visit, download

router = APIRouter()


@router.get("/assumptions")
def show_assumptions(visit: TheVisit) -> Response:
    campaign = visit.campaign
    if not campaign.can_select:
        return visit.step_page("select", "nothing-to-select")
    calibration = calibrate(campaign.dataset, campaign.rules)
    return visit.step_page(
        "select",
        "assumptions",
        figures={it.assumption: it.value for it in campaign.dataset.office.assumptions},
        most_correlation=MOST_CORRELATION,
        limit=None if visit.service.config.service.replace else limits.FILE_BYTES,
        calibration=calibration,
        offered=[
            it for it in campaign.grades.table_of(calibration.offered) if it.origin == "stated"
        ],
    )


@router.post("/assumptions")
def state_figures(visit: TheVisit) -> Response:
    """State the hit rate and the correlation. An emptied field withdraws its figure."""
    standing, typed = visit.campaign.dataset.office.assumptions, _typed_figures(visit)
    kinds = {"chance", *(it.assumption for it in typed)}
    if all(it.assumption in kinds for it in standing):
        return acted(visit, assume, typed - standing)
    rows = typed.union(it for it in standing if it.assumption == "chance")
    return acted(visit, assume, rows, whole=True)


@router.post("/assumptions/reset")
def reset(visit: TheVisit) -> Response:
    return acted(visit, assume, (), whole=True)


@router.post("/assumptions/counted")
def adopt_counted_table(visit: TheVisit) -> Response:
    """Assume from now on the chances that were counted from the awards."""
    if offered := calibrate(visit.campaign.dataset, visit.campaign.rules).offered:
        return acted(visit, assume, offered)
    return visit.refuse(visit.text("hindsight.nothing_counted"))


@router.get("/files/assumptions.csv")
def download_assumptions(visit: TheVisit) -> Response:
    table = assumptions_table(visit.campaign.grades.reliability.as_rows())
    return download("assumptions.csv", table.csv())


@router.get("/files/hindsight.xlsx")
def download_hindsight(visit: TheVisit) -> Response:
    tables = hindsight_tables(calibrate(visit.campaign.dataset, visit.campaign.rules))
    sheets = {name: table.with_header() for name, table in tables.items()}
    return download("hindsight.xlsx", sheets_bytes(sheets))


def _typed_figures(visit: Visit) -> frozenset[Assumption]:
    rows = []
    for kind in ("hit_rate", "correlation"):
        if typed := visit.form.get(kind, "").strip():
            if not math.isfinite(value := as_fraction(typed)):
                raise InputError.coded("desk.assumptions.not_a_number", given=typed)
            rows.append(Assumption(kind, value))
    return frozenset(rows)
