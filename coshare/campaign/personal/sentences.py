"""The log's sentence for an entry, as one person may read it: without anybody else in it."""

import json
from dataclasses import replace
from typing import Any

from coshare.campaign.core.log import detail_of
from coshare.campaign.core.wording import summary
from coshare.campaign.personal.stand_in import StandIn
from coshare.graph_store.office import LogEntry
from coshare.messages import Message

_HIDDEN = "…"
_SHOWN = (
    *("department", "committee", "publications", "roles", "grade", "chances", "guesses"),
    *("rows", "run", "rules", "years"),
)
"""The parts of a detail that never name anybody. Any other text is shown only if it is theirs."""


def sentence(entry: LogEntry, stand_in: StandIn) -> Message:
    """An entry's summary with "…" for whatever may name somebody else, and no note or cost."""
    person = stand_in.person
    is_own = person.has_id(entry.researcher_id)

    def shown(value: Any, key: str) -> Any:
        if key in _SHOWN:
            return value
        if isinstance(value, list):
            return list(dict.fromkeys(shown(it, key) for it in value if isinstance(it, str)))
        if key == "values" and entry.researcher_id and not is_own:
            return dict.fromkeys(value, _HIDDEN)
        if key == "values":
            naming = ("authors", "name", "login")
            return {name: shown(it, name) if name in naming else it for name, it in value.items()}
        if not isinstance(value, str):
            return value
        is_title = is_own and key == "name" and "claim" in entry.action
        names_them = value in person.signatures.spellings or stand_in.of(value, key) != value
        return value if is_title or names_them else _HIDDEN

    detail = {key: shown(it, key) for key, it in detail_of(entry).items()}
    subject = entry.researcher_id if is_own else entry.researcher_id and _HIDDEN
    told = replace(entry, researcher_id=subject, note=None, detail=json.dumps(detail))
    return summary(told, with_cost=False)
