"""The PhD committees: how each stands, what each person adds, and what is required of them."""

from functools import partial
from typing import Any

from fastapi import APIRouter, Response

from coshare.assessment.committees import checks_in, requirements
from coshare.assessment.committees.contributions import Examiner
from coshare.assessment.committees.roles import ROLES
from coshare.assessment.committees.wording import in_words
from coshare.campaign.requirements import set_requirements
from coshare.errors import InputError
from coshare.export.committees import WORKBOOK, check_files, thresholds_text
from coshare.graph_store.results import Results
from coshare.ingest.thresholds import pasted_thresholds
from coshare.messages import Message
from coshare.reports.seating import uncertainties
from coshare.service.desk.paging import paged
from coshare.service.desk.sessions import Notice
from coshare.service.desk.visit import TheVisit, Visit, download

router = APIRouter()

_TOML = "committee_requirements.toml"


@router.get("/committees")
def show_committees(visit: TheVisit, page: int = 1) -> Response:
    examiner = _examiner(visit)
    names = paged(list(visit.campaign.index.committees), page)
    committees = [examiner.examine(name, best=0) for name in names.items]
    return _page(visit, "committees", examiner, page=names, committees=committees)


@router.get("/committee")
def show_committee(visit: TheVisit, name: str = "", candidates: str = "") -> Response:
    """One committee's check, and what `candidates` would add: names or ids, with semicolons."""
    examiner, refusal = _examiner(visit), None
    if name not in examiner.names:
        return visit.missing()
    try:
        found = examiner.examine(name, visit.campaign.index.people_listed(candidates))
    except InputError as error:
        found, refusal = examiner.examine(name), error
    results = _results(visit)
    reported = checks_in(results).get(name) if results and name in results.committees else None
    context = {"candidates": candidates.strip(), "refusal": refusal, "reported": reported}
    return _page(visit, "committee", examiner, committee=found, **context)


@router.get(f"/files/{WORKBOOK}")
def download_check(visit: TheVisit, name: str = "", candidates: str = "") -> Response:
    examiner, results = _examiner(visit), _results(visit)
    if name and name not in examiner.names:
        return visit.missing()
    names = [name] if name else examiner.names
    found = [examiner.examine(it, visit.campaign.index.people_listed(candidates)) for it in names]
    about: list[str] = [Message("committees.no_run")]
    if results:
        about = visit.words.about_run(visit.status_of(results.run))
    return download(
        WORKBOOK, check_files(found, examiner.requirements, about, visit.lang)[WORKBOOK]
    )


@router.get("/requirements")
def show_requirements(visit: TheVisit) -> Response:
    examiner = _examiner(visit)
    asked = examiner.requirements
    return _page(
        visit,
        "requirements",
        examiner,
        roles=ROLES,
        posts=dict.fromkeys(examiner.unrecognised_roles(), "") | asked.roles,
        thresholds=thresholds_text(asked),
        toml=requirements.as_toml(asked).strip(),
    )


@router.post("/requirements")
def amend_requirements(visit: TheVisit) -> Response:
    """Change the requirements that the form has fields for.

    The field `leads-ROLE` names the list of possible coordinators that the role is in, if any.
    """
    form = visit.form
    changes: dict[str, Any] = {
        key: typed
        for key, typed in form.items()
        if key in requirements.FIGURES or key.startswith("roles.")
    }
    if any(f"leads-{role}" in form for role in ROLES):
        for key in requirements.ROLE_LISTS:
            changes[key] = [role for role in ROLES if form.get(f"leads-{role}") == key]
    if "thresholds" in form:
        source, options = Message("committees.requirement.thresholds"), visit.service.read_options
        changes["thresholds"] = pasted_thresholds(source, form["thresholds"], options)
    return _set(visit, changes)


@router.post("/requirements/replace")
def replace_requirements(visit: TheVisit) -> Response:
    """Replace all the requirements by a shipped set, or else by the text of a TOML file."""
    if (name := visit.form.get("use")) in requirements.SHIPPED:
        return _set(visit, base=requirements.load_requirements(name))
    return _set(visit, base=requirements.from_toml(visit.field("toml")))


@router.get(f"/files/{_TOML}")
def download_requirements(visit: TheVisit) -> Response:
    return download(_TOML, requirements.as_toml(_examiner(visit).requirements).encode())


def _results(visit: Visit) -> Results | None:
    view = visit.service.current.view
    return view.results if view else None


def _examiner(visit: Visit) -> Examiner:
    return Examiner(visit.campaign.dataset, visit.campaign.rules, _results(visit))


def _page(visit: Visit, template: str, examiner: Examiner, **context: object) -> Response:
    results = _results(visit)
    return visit.step_page(
        "committees",
        template,
        asked=examiner.requirements,
        asks=list(in_words(examiner.requirements)),
        unrecognised=list(examiner.unrecognised_roles()),
        results=results,
        run=results and visit.status_of(results.run),
        uncertainties=partial(uncertainties, language=visit.language),
        **context,
    )


def _set(
    visit: Visit,
    changes: dict[str, Any] | None = None,
    base: requirements.Requirements | None = None,
) -> Response:
    store, rules = visit.service.store, visit.campaign.rules
    entry = set_requirements(store, rules, visit.editor, changes, base=base)
    words = visit.words_now()
    details = tuple(words.particulars(entry))
    return visit.back(Notice("done", words.entry(entry), details, entry.number))
