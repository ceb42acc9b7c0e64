"""What release 2.0 offers to programs, as release_2.json lists it. Never rewrite that file."""

import inspect
import json
from pathlib import Path

import coshare
from coshare.assessment.rules import built_in
from coshare.config import variables
from scripts.cli_reference import commands
from tests.coshare.service.test_surface import lost, routes

PINNED = Path(__file__).with_name("release_2.json")


def python_names():
    for name in coshare.__all__:
        offered = getattr(coshare, name)
        if not inspect.isclass(offered):
            yield name, list(inspect.signature(offered).parameters)
            continue
        members = {*vars(offered), *inspect.get_annotations(offered)}
        yield name, sorted(member for member in members if not member.startswith("_"))
        for member, method in inspect.getmembers(offered, inspect.isfunction):
            if not member.startswith("_"):
                yield f"{name}.{member}", list(inspect.signature(method).parameters)


def surface(http, folder):
    """Lists of words by name, for each kind of thing that a program may rely on."""
    (folder / "flat.csv").write_text("researcher_id,publication_id,score\nA,P,1\n")
    coshare.divide(folder / "flat.csv").export(folder / "out")
    schemas = http.get("/openapi.json").json()["components"]["schemas"]
    return {
        "python": dict(python_names()),
        "flags": {
            name: [flag for each in command.params for flag in (*each.opts, *each.secondary_opts)]
            for name, command in commands().items()
        },
        "settings": {"keys": list(variables()), "rules": built_in()},
        "routes": {name: sorted(parameters) for name, parameters in routes(http).items()},
        "fields": {name: list(schema.get("properties", ())) for name, schema in schemas.items()},
        "columns": {
            path.name: path.read_text("utf-8").splitlines()[0].split(",")
            for path in sorted(folder.glob("out/*.csv"))
        },
    }


def test_nothing_that_was_released_is_lost_and_no_column_moves(shared, tmp_path):
    pinned, offered = json.loads(PINNED.read_text("utf-8")), surface(shared, tmp_path)
    for kind, names in pinned.items():
        assert lost(names, offered[kind]) == [], kind
    for name, columns in pinned["columns"].items():
        assert ",".join([*offered["columns"][name], ""]).startswith(f"{columns.replace(' ', ',')},")
