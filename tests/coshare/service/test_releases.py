"""What each release offers to programs, as release_N.json lists it. Never rewrite those files.

The first run of a new release's case writes its file, and fails so that somebody reads it.
"""

import inspect
import json
import shutil
import sqlite3
from contextlib import chdir, closing
from pathlib import Path

import pytest

import coshare
from coshare.assessment.rules import built_in
from coshare.config import variables
from scripts.cli_reference import commands
from tests.coshare.service.test_surface import lost, routes
from tests.graph_store.sample_campaign import READINGS, run
from tests.support.environment import ROOT

WRITINGS = f"""{READINGS.strip()}
export --to sqlite:///warehouse.db
report --out report --budget 1000 --since 1
select --out selection
review next --out review-next.csv
assume --out assumptions.csv
approval list --out approvals.csv
monitor --until 2022 --out monitor
scenario compare Hiring --out scenario
"""


def pinned_by(release):
    return Path(__file__).with_name(f"release_{release}.json")


def python_names():
    for name in coshare.__all__:
        offered = getattr(coshare, name)
        if not inspect.isclass(offered):
            yield name, list(inspect.signature(offered).parameters)
            continue
        members = {*vars(offered), *inspect.get_annotations(offered)}
        public = sorted(member for member in members if not member.startswith("_"))
        yield name, public
        for member in [*public, *["__init__"] * (name == "AllocationGame")]:
            if inspect.isroutine(method := getattr(offered, member, None)):
                yield f"{name}.{member}", list(inspect.signature(method).parameters)


def headers(folder):
    return {
        path.relative_to(folder).as_posix(): path.read_text("utf-8").splitlines()[0].split(",")
        for path in sorted(folder.rglob("*.csv"))
    }


def outputs(folder):
    """The columns of the tables and the keys of the JSON files that the commands write."""
    folder.mkdir()
    sample = ROOT / "tests" / "graph_store" / "format_3" / "embedded.sqlite"
    with chdir(folder):
        run(WRITINGS, shutil.copyfile(sample, "coshare.db"))
    with closing(sqlite3.connect(folder / "warehouse.db")) as sql:
        names = [name for (name,) in sql.execute("SELECT tbl_name FROM sqlite_schema")]
        tables = {name: sql.execute(f"SELECT * FROM {name}").description for name in sorted(names)}
    records = (folder / "export" / "run.json", folder / "selection" / "selection.json")
    return {
        "files": headers(folder),
        "sql": {name: [column for column, *_ in columns] for name, columns in tables.items()},
        "json": {path.name: list(json.loads(path.read_text("utf-8"))) for path in records},
    }


@pytest.fixture(scope="module")
def offered(shared, tmp_path_factory):
    """Lists of words by name, for each kind of thing that a program may rely on."""
    folder = tmp_path_factory.mktemp("surface")
    (folder / "flat.csv").write_text("researcher_id,publication_id,score\nA,P,1\n")
    coshare.divide(folder / "flat.csv").export(folder / "out")
    schemas = shared.get("/openapi.json").json()["components"]["schemas"]
    return {
        "python": dict(python_names()),
        "flags": {
            name: [flag for each in command.params for flag in (*each.opts, *each.secondary_opts)]
            for name, command in commands().items()
        },
        "settings": {"keys": list(variables()), "rules": built_in()},
        "routes": {name: sorted(parameters) for name, parameters in routes(shared).items()},
        "fields": {name: list(schema.get("properties", ())) for name, schema in schemas.items()},
        "columns": headers(folder / "out"),
        **outputs(folder / "campaign"),
    }


def as_words(names):
    """Each list as one text. A space within a column's name becomes an underscore."""
    return {
        name: " ".join(word.replace(" ", "_") for word in words) for name, words in names.items()
    }


@pytest.mark.parametrize("release", [2, 3])
def test_nothing_that_was_released_is_lost_and_no_column_moves(offered, release):
    today = {kind: as_words(names) for kind, names in offered.items()}
    if not pinned_by(release).exists():
        pinned_by(release).write_text(json.dumps(today, indent=2) + "\n", encoding="utf-8")
        pytest.fail(f"{pinned_by(release)} is new: read it, and commit it")
    for kind, names in json.loads(pinned_by(release).read_text("utf-8")).items():
        assert lost(names, {name: text.split() for name, text in today[kind].items()}) == [], kind
        if kind in ("columns", "files"):
            for name, columns in names.items():
                assert f"{today[kind][name]} ".startswith(f"{columns} "), name
