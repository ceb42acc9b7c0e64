"""What commands begin with: the configuration, the store, its results, and who is editing."""

import getpass
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from coshare.cli.printing import asked_language, relay, warn
from coshare.errors import InputError

if TYPE_CHECKING:
    from coshare.assessment.rules.model import Rules
    from coshare.campaign.core.log import Editor
    from coshare.config import Config
    from coshare.graph_store.protocol import Store
    from coshare.graph_store.results import Results

DEMO_FOLDER = Path("coshare-demo")
DEFAULT_STORE = "coshare.db"


def configured(report: Mapping[str, object] | None = None, **flags: object) -> "Config":
    """Load the configuration under these flags, with the language asked for as `report.lang`.

    `report` holds the flags that belong in that table. A flag that is None is not set.
    """
    from coshare.config import load_config

    config = load_config(report=given(**report or {}, lang=asked_language()), **flags)
    if config.names_amended_rules:
        with existing_store(config) as (_, config):
            return config
    return config


def given(**flags: object) -> dict[str, Any]:
    """The flags that the user gave, to lay over a table of the configuration."""
    return {name: value for name, value in flags.items() if value is not None}


@contextmanager
def existing_store(config: "Config") -> Iterator[tuple["Store", "Config"]]:
    """Open the store, and yield it with the configuration that includes what it remembers.

    It is never created. Where no store is named and the working folder has only the demo's, that
    one is opened.
    """
    from coshare.graph_store.opening import open_store

    location, demo = config.store, DEMO_FOLDER / DEFAULT_STORE
    if "store" not in config.model_fields_set and not Path(location).exists() and demo.exists():
        warn("cli.demo.store", location=location, demo=demo)
        location = str(demo)
    with open_store(location, create=False) as store:
        yield store, config.remembering(store)


def current_results(store: "Store", *, run: str | None = None, public: bool = False) -> "Results":
    """Read a run's results, and warn if they are stale or rest on estimates.

    The run is the one that `--run` names, or else the current one. For the `public` it must be the
    run on show, if the office has chosen one.
    """
    from coshare.assessment.figures.completion import completed
    from coshare.assessment.history import has_other_rules, results_of
    from coshare.assessment.shown import chosen_run, disclosure_warning, shown_results
    from coshare.graph_store.changes import fingerprint

    if run is not None:
        results: Results | None = results_of(store, run)
    else:
        results = shown_results(store) if public else store.results()
    if results is None:
        raise InputError.coded("cli.results.none", location=store.location)
    chosen = chosen_run(store) if public else None
    if chosen not in (None, results.run.id):
        raise InputError.coded("history.not_the_shown_run", run=results.run.id, shown=chosen)
    if public:
        relay(disclosure_warning(chosen), err=True)
    if run is not None:
        warn("history.of_run", run=results.run.title, day=results.run.finished.date())
    elif not chosen and fingerprint(dataset := store.snapshot()) != results.run.input_fingerprint:
        warn("cli.results.stale", run=results.run.id)
    elif not chosen and has_other_rules(results.run, dataset):
        warn("cli.results.other_rules", run=results.run.id)
    if results.run.settings.get("filed_only"):
        warn("cli.results.filed_only", run=results.run.id)
    if any(item.score_estimated for item in results.dataset.publications.values()):
        warn("cli.results.estimates")
    return completed(results)


def adopted(store: "Store", rules: "Rules", by: str | None = None) -> "Rules":
    """Put the store under these rules, warn if it had others, and return them."""
    from coshare.campaign.settings import adopt_rules

    if earlier := adopt_rules(store, rules, editor_named(by)):
        warn("cli.rules_change", earlier=earlier.name, rules=rules.name)
    return rules


def editor_named(by: str | None = None, note: str | None = None) -> "Editor":
    """The author of a change for the log: the value of `--by`, or else the user's login."""
    from coshare.campaign.core.log import Editor

    try:
        return Editor((by or "").strip() or getpass.getuser(), note)
    except (OSError, KeyError):  # a container's user may have no name
        return Editor("command line", note)


def check_confidential_folder(out: Path) -> None:
    """Refuse an `--out` that is a file, or that holds a report for the public."""
    from coshare.reports.folder import check_audience

    if out.exists() and not out.is_dir():
        raise InputError.coded("cli.out_is_file", out=out)
    check_audience(out, public=False)
