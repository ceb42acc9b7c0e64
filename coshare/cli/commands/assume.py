"""`coshare assume`: how far a guess at a grade is trusted."""

import math
import shlex
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from coshare.cli.forecasts import dependence, echo_chances, trust
from coshare.cli.next_steps import suggest
from coshare.cli.opening import configured, editor_named, existing_store
from coshare.cli.options import ByOption, NoteOption, StoreOption, assignments, flag
from coshare.cli.printing import relay, tell
from coshare.cli.selection_changes import change_selection
from coshare.cli.tables import write_table
from coshare.errors import InputError

if TYPE_CHECKING:
    from coshare.assessment.rules.model import Rules
    from coshare.campaign.core.log import Editor
    from coshare.campaign.core.selection import Outcome
    from coshare.graph_store.office import Assumption
    from coshare.graph_store.protocol import Store


def assume_command(
    values: Annotated[
        list[str] | None,
        Argument(
            metavar="NAME=VALUE",
            help="hit_rate: how often one guess names the class that is awarded. "
            "correlation: between the errors within a department.",
        ),
    ] = None,
    out: Annotated[
        Path | None,
        flag("--out", "FILE", "Write the table in force as CSV or XLSX, to edit and import."),
    ] = None,
    from_awarded: Annotated[
        bool, Option("--from-awarded", help="Take the table that `coshare hindsight` offers.")
    ] = False,
    reset: Annotated[
        bool, Option("--reset", help="Forget all that was stated before, for the default.")
    ] = False,
    note: NoteOption = None,
    by: ByOption = None,
    store: StoreOption = None,
) -> None:
    """Show or set how far a guess at a grade is trusted.

    With no argument it shows the assumptions in force, as each guess's chance of each class. Once a
    hit rate is stated, a product's single grade counts as a guess too.

    Example: coshare assume hit_rate=0.6 correlation=0.2
    """
    rows = list(_assumptions_in(assignments(values or (), "cli.assume.bad_value")))
    if rows or from_awarded or reset:
        if out:
            raise InputError.coded("cli.assume.out_alone")
        action = partial(_assume, from_awarded=from_awarded, reset=reset)
        change_selection(action, store, editor_named(by, note), rows)
    else:
        _show(store, out)


def _assumptions_in(cells: Mapping[str, str]) -> Iterator["Assumption"]:
    from coshare.graph_store.office import Assumption
    from coshare.ingest.probabilities import as_fraction

    for name, text in cells.items():
        kind, value = name.replace("-", "_"), as_fraction(text)
        if kind not in ("hit_rate", "correlation") or not text.strip() or math.isnan(value):
            raise InputError.coded("cli.assume.bad_value", given=f"{name}={text}")
        yield Assumption("hit_rate" if kind == "hit_rate" else "correlation", value)


def _assume(
    store: "Store",
    rules: "Rules",
    editor: "Editor",
    rows: Sequence["Assumption"],
    *,
    from_awarded: bool,
    reset: bool,
) -> "Outcome":
    from coshare.assessment.grades.calibration import calibrate
    from coshare.campaign.grades import assume

    offered = calibrate(store.snapshot(), rules).offered if from_awarded else ()
    if from_awarded and not offered:
        raise InputError.coded("cli.assume.nothing_to_count")
    return assume(store, rules, editor, [*rows, *offered], whole=reset)


def _show(store: str | None, out: Path | None) -> None:
    from coshare.assessment.grades.reliability import Reliability
    from coshare.campaign.grade_tables import assumptions_table
    from coshare.campaign.grades import scale_of
    from coshare.graph_store.protocol import OFFICE_ONLY

    with existing_store(configured(store=store)) as (opened, config):
        stated = opened.snapshot(OFFICE_ONLY).office.assumptions
    reliability = Reliability(stated, scale_of(config.settings().rules))
    tell("cli.assume.in_force", basis=trust(stated, reliability))
    tell("cli.assume.doubted" if reliability.stated else "cli.assume.as_given")
    relay(dependence(reliability.correlation))
    tell("cli.assume.table")
    echo_chances(reliability.as_rows())
    if out:
        write_table(out, "assumptions", assumptions_table(reliability.as_rows()).with_header())
        suggest(config, (f"import {shlex.quote(str(out))}", "cli.next.import_assumptions"))
    else:
        edit = "assume --out assumptions.xlsx", "cli.next.edit_assumptions"
        suggest(config, ("assume hit_rate=0.6", "cli.next.hit_rate"), edit)
