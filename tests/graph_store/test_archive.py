"""An archive leaves out what is None, and must still read back whole."""

from dataclasses import replace

import pytest
from pydantic import TypeAdapter

from coshare.assessment.division import solve
from coshare.assessment.settings import Settings
from coshare.campaign.storage.patch import Patch
from coshare.graph_store.archive import pack_results, unpack_results
from coshare.graph_store.model import Researcher
from coshare.graph_store.results import Results
from tests.support.guesses import STARS, guessed_university


@pytest.mark.parametrize("archived", [Results, Patch])
def test_a_field_that_may_be_none_is_none_by_default(archived):
    records = TypeAdapter(archived).json_schema()["$defs"]
    nullable = {
        f"{record}.{name}": field
        for record, schema in records.items()
        for name, field in schema.get("properties", {}).items()
        if {"type": "null"} in field.get("anyOf", ())
    }
    assert "Publication.title" in nullable
    assert [name for name, field in nullable.items() if field.get("default", 0) is not None] == []


def test_a_run_with_a_department_that_owes_nothing_reads_back():
    data = guessed_university()
    people = {**data.researchers, "c1": Researcher("c1", department="Art", quota=0)}
    results = solve(replace(data, researchers=people), Settings(STARS)).results
    assert results.advice.forecast.departments["Art"].average is None
    assert unpack_results(pack_results(results)).advice == results.advice
