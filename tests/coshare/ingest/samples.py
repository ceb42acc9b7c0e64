"""A small university as an office would type it, what it means, and ways to save and read it."""

import csv
import io
import os
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest
from openpyxl import Workbook

from coshare.assessment.rules import load_rules
from coshare.campaign.core.log import Editor
from coshare.campaign.deliveries import import_delivery
from coshare.campaign.storage import legacy
from coshare.errors import InputError
from coshare.graph_store.model import Publication, Researcher
from coshare.ingest.basis import Basis
from coshare.ingest.config import ReadOptions, WarehouseConfig
from coshare.ingest.delivery import Merged
from coshare.ingest.derivation.following import own_tables
from coshare.ingest.reading import read
from tests.graph_store.samples import dataset
from tests.support.environment import ROOT

TABLES = {
    "researchers": [
        ["id", "name", "department", "quota"],
        ["00123", "Researcher Nº 1", "Fisica e Società", 2],
        ["NA", "Researcher 2", "Fisica e Società", 1],
        ["R3", 'Researcher, "3"', "Law", None],
    ],
    "publications": [
        ["id", "score", "title", "year"],
        ["P1", 1, "Perché no; però", 2021],
        ["007", 0.7, "Title 2", 2022],
        ["P3", 0.4, None, 2019],
    ],
    "authorships": [
        ["researcher_id", "publication_id"],
        ["00123", "P1"],
        ["NA", "P1"],
        ["NA", "007"],
        ["R3", "P3"],
    ],
    "committees": [["committee", "researcher_id"], ["Università", "00123"], ["Università", "R3"]],
}
UNIVERSITY = dataset(
    [
        Researcher("00123", "Researcher Nº 1", "Fisica e Società", quota=2),
        Researcher("NA", "Researcher 2", "Fisica e Società", quota=1),
        Researcher("R3", 'Researcher, "3"', "Law"),
    ],
    [
        Publication("P1", 1.0, "Perché no; però", 2021),
        Publication("007", 0.7, "Title 2", 2022),
        Publication("P3", 0.4, None, 2019),
    ],
    TABLES["authorships"][1:],
    TABLES["committees"][1:],
)


def as_csv(rows, **dialect):
    text = io.StringIO()
    csv.writer(text, **{"lineterminator": "\n", **dialect}).writerows(rows)
    return text.getvalue()


def save(name, content):
    """Write bytes, text or rows, and return the name."""
    if isinstance(content, list):
        content = as_csv(content)
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
    return name


def folder(name="in", **tables):
    """The university as CSV files, with these tables in place of its own. None leaves one out."""
    for table, content in (TABLES | tables).items():
        if content is not None:
            save(f"{name}/{table}.csv", content)
    return name


def workbook(sheets):
    book = Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return book


def fill(database, tables=TABLES):
    """Create the tables in a SQL database, with numbers as numbers."""
    types = {"quota": "integer", "year": "integer", "score": "numeric(4, 2)"}

    def literal(value):
        return "NULL" if value in (None, "") else "'" + str(value).replace("'", "''") + "'"

    for name, (header, *rows) in tables.items():
        columns = ", ".join(f'"{column}" {types.get(column, "text")}' for column in header)
        values = ", ".join(f"({', '.join(map(literal, row))})" for row in rows)
        database.run(f"CREATE TABLE {name} ({columns})")
        database.run(f"INSERT INTO {name} VALUES {values}")


def graph_of(store):
    return bare(store.snapshot())


def bare(dataset):
    """Without the log and the rules that it remembers."""
    return replace(dataset, office=replace(dataset.office, settings=frozenset(), log=frozenset()))


def options(rules="vqr-2011-2014", columns=None, **warehouse):
    return ReadOptions(load_rules(rules), columns or {}, WarehouseConfig(**warehouse))


def deliver(*inputs, **settings):
    return read(inputs, options(**settings))


def understood(*inputs, **settings):
    return bare(deliver(*inputs, **settings).dataset())


def notes(*inputs, **settings):
    return "\n".join(deliver(*inputs, **settings).whole().notes)


def complaint(*inputs, **settings):
    with pytest.raises(InputError) as caught:
        understood(*inputs, **settings)
    return str(caught.value)


def coshare(*arguments, **environment):
    """Run the real command in a process of its own."""
    return subprocess.run(
        [sys.executable, "-m", "coshare", *arguments],
        env={**os.environ, "PYTHONPATH": str(ROOT), **environment},
        capture_output=True,
        encoding="utf-8",
        timeout=600,
    )


OFFICER = Editor("Office")


def bring(store, delivery, **flags):
    return import_delivery(store, delivery, OFFICER, **flags)


def holding(dataset):
    """What a delivery meets in a store that holds just this graph."""
    dataset = legacy.with_office_restored(dataset)
    return Merged(Basis(legacy.delivered_in(dataset), own_tables(dataset.office)), dataset)
