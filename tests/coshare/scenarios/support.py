"""A college whose scenarios can be worked out by hand. Everyone files two products."""

import csv
from pathlib import Path

from coshare.assessment.settings import Settings
from coshare.campaign.scenarios.actions import add_changes
from coshare.campaign.scenarios.supposed import Supposed
from coshare.campaign.scenarios.trials import try_scenario, values_of
from tests.coshare.campaign.support import ANNA, RULES, load
from tests.coshare.ingest.samples import deliver, save

STAFF = "id,name,department\nA,Alfa,Art\nB,Beta,Art\nC,Gamma,Law\n"
PAPERS = """researcher_id,publication_id,score
A,P1,1
A,P2,0.7
B,P1,1
B,P3,0.4
C,P4,0.4
"""
SEATS = "committee,researcher_id\nOptics,A\nOptics,B\n"
HIRE = "researcher_id,name,department,publication_id,score\nH,Eta,Law,P9,1\n"


def college(store):
    load(store, staff=STAFF, papers=PAPERS, committees=SEATS)


def files(**texts):
    return deliver(*(save(f"{name}.csv", text) for name, text in texts.items()))


def suppose(store, name="plan", **changes):
    return add_changes(store, ANNA, RULES, name, Supposed(**changes))


def compared(store, name="plan", rules=RULES, **asked):
    trial = try_scenario(store, rules, name)
    return trial, values_of(store, trial, Settings(rules), **asked)


def table(path):
    """The rows of a CSV file, by their first cell."""
    with Path(path).open(encoding="utf-8") as file:
        return {next(iter(row.values())): row for row in csv.DictReader(file)}
