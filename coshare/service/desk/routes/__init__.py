"""The desk's pages and forms: a module for each subject, each with a `router`.

`AT_THE_DESK` lists them in the order of a campaign. `shared` serves the share links. A form posts
to an action, which answers with a redirect and a `Notice`. A route is the office's alone unless
`service/api/needs.py` lists it for another role.
"""

from fastapi import APIRouter

from coshare.service.desk.addresses import HOME, SHARED
from coshare.service.desk.routes import (
    answers,
    assets,
    assumptions,
    budget,
    choice,
    claims,
    committees,
    correct,
    decide,
    director,
    divide,
    downloads,
    history,
    log,
    monitor,
    personal_data,
    preview,
    researcher,
    review,
    rules,
    scenarios,
    select,
    share,
    shared,
    signin,
    start,
    upload,
    users,
)

AT_THE_DESK = (
    *(assets, signin, start, rules, upload, preview, choice, review, select, decide, correct),
    *(assumptions, divide, downloads, share),
    *(monitor, scenarios, committees, budget, history, log),
    *(researcher, director, claims, answers, users, personal_data),
)

router = APIRouter(include_in_schema=False)
for module in AT_THE_DESK:
    router.include_router(module.router, prefix=HOME)
router.include_router(shared.router, prefix=SHARED)
