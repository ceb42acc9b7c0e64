"""Replace or amend what the office requires of a PhD committee."""

from collections.abc import Mapping
from typing import Any

from coshare.assessment.committees.requirements import (
    FIGURES,
    ROLE_LISTS,
    Requirements,
    amended,
    requirements_of,
    usual_requirements,
    with_requirements,
)
from coshare.assessment.rules.model import Rules
from coshare.campaign.core.edit import Edit, commit
from coshare.campaign.core.log import Action, Editor, refuse_stale, settings_of
from coshare.errors import InputError
from coshare.graph_store.office import COMMITTEE_REQUIREMENTS, LogEntry
from coshare.graph_store.protocol import OFFICE_ONLY, Store


def set_requirements(
    store: Store,
    rules: Rules,
    editor: Editor,
    changes: Mapping[str, Any] | None = None,
    *,
    base: Requirements | None = None,
) -> LogEntry:
    """Make some `changes`, as `amended` takes them, to the requirements in force or to `base`.

    Requirements that equal the usual ones of the `rules` are not stored, and so follow the rules.
    """

    def action(edit: Edit) -> LogEntry:
        office = edit.graph.office
        refuse_stale(office, editor, [COMMITTEE_REQUIREMENTS], settings_of)
        earlier = requirements_of(office, rules)
        later = amended(base or earlier, changes or {})
        if later == earlier:
            raise InputError.coded("committees.unchanged")
        edit.set_tables(
            with_requirements(office, None if later == usual_requirements(rules) else later)
        )
        old, new = _outline(earlier), _outline(later)
        keys = [key for key in new if getattr(earlier, key) != getattr(later, key)]
        detail = {"values": {it: new[it] for it in keys}, "old": {it: old[it] for it in keys}}
        return edit.log(editor, Action("requirements", detail=detail))

    return commit(store, action, OFFICE_ONLY)


def _outline(requirements: Requirements) -> dict[str, object]:
    """The requirements as the log shows them, with only the number of rows for each table."""
    return {
        **{key: getattr(requirements, key) for key in ("name", *FIGURES)},
        **{key: ", ".join(getattr(requirements, key)) or None for key in ROLE_LISTS},
        **{key: len(getattr(requirements, key)) for key in ("thresholds", "roles")},
    }
