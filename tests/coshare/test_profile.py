"""A store remembers its rules, and the classes as they were given."""

import pytest

from coshare.errors import InputError
from tests.support.commands import invoke, spawn


@pytest.fixture
def graded(tmp_path, monkeypatch, store_location):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COSHARE_STORE", store_location)
    path = tmp_path / "flat.csv"
    path.write_text("researcher_id,publication_id,score,department\nA,P1,Eccellente,Physics\n")
    invoke("import", path, "--rules", "vqr-2020-2024")
    return path


def test_compute_follows_the_rules_of_the_import(graded):
    assert "a total score of 0.8 " in invoke("compute")
    assert "vqr-2020-2024" in invoke("status")


def test_other_rules_weigh_the_classes_anew_and_are_then_remembered(graded):
    assert "a total score of 1 " in invoke("compute", "--rules", "vqr-2011-2014")
    assert "Nothing has changed" in invoke("compute")


def test_rules_without_a_stored_class_are_refused_by_name(graded):
    with pytest.raises(InputError, match="ref-2021 have no class 'Eccellente'"):
        invoke("compute", "--rules", "ref-2021")
    assert "a total score of 0.8 " in invoke("compute")


def test_a_users_own_rules_are_remembered_without_their_file(graded, tmp_path):
    rules = tmp_path / "ours.toml"
    rules.write_text("products = 1\n[classes]\nEccellente = 5\n")
    invoke("import", graded, "--rules", rules)
    rules.unlink()
    assert "a total score of 5 " in invoke("compute")


def test_run_keeps_its_default_and_says_what_that_replaces(graded):
    ended = spawn("run", graded, "--out", "out")
    assert "a total score of 1 " in ended.stdout
    assert "was under the rules vqr-2020-2024" in ended.stderr
    assert "--rules vqr-2020-2024" in ended.stderr
