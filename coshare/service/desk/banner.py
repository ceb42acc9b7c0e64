"""The strip above a report or a shared page, which says how its run stands today.

A report is written once, but its run may later go out of date, or stop being the one that outsiders
see. So the strip is added each time that a page is served.
"""

import re
from contextlib import suppress

from fastapi import Response
from fastapi.responses import HTMLResponse

from coshare.graph_store.errors import StoreError
from coshare.graph_store.results import Run
from coshare.service.desk.addresses import address, root
from coshare.service.desk.steps import own_pages
from coshare.service.desk.visit import PageReader

_BODY = re.compile(r"<body[^<>]*>")


def with_banner(reader: PageReader, page: str, run: Run, *, for_office: bool) -> Response:
    """A report's page with the banner put in.

    It warns if the run is out of date, and has the language switch and the way back to the desk.
    Only the office is told of other runs.
    """
    warnings, caller, top = [], reader.caller, root(reader.request)
    has_desk = for_office or any(it.role != "reader" for it in own_pages(caller.roles))
    session = caller.session if caller.login else None
    with suppress(StoreError):  # a report is worth reading while the database is away
        warnings = list(reader.words.caveats(reader.status_of(run), for_office=for_office))
    banner = reader.desk.renderers[reader.lang].render(
        "desk/banner.html",
        warnings=warnings,
        desk=top + address("divide" if for_office else "") if has_desk else None,
        name=session and caller.name,
        sign_out=top + address("sign-out"),
        form_token=session.form_token if session and not session.is_vouched else None,
        languages=reader.desk.language_names,
    )
    response = HTMLResponse(_BODY.sub(lambda tag: tag[0] + banner, page, count=1))
    has_switched = "lang" in reader.request.query_params
    return reader.remembering_language(response) if has_switched else response


def run_file_name(reader: PageReader, plain: str, run: Run) -> str:
    """The file name `plain`, with the run's number, accuracy and caveats, for a download.

    A download has no banner, so its name must say these things.
    """
    status, (stem, _, suffix) = reader.status_of(run), plain.rpartition(".")
    parts = [stem, reader.text("word.run", number=run.number), reader.words.accuracy(status)]
    parts += [reader.text("run.filed_only")] * status.filed_only
    parts += [reader.text("run.out_of_date")] * status.is_stale
    parts += [reader.text("run.hidden")] * bool(status.shown_instead)
    return f"{' - '.join(parts)}.{suffix}"
