"""The built-in rule sets, and the reading of a user's own."""

from dataclasses import replace

import pytest

from coshare.assessment.grades.scale import Scale
from coshare.assessment.rules import built_in, load_rules
from coshare.assessment.rules.amending import amended
from coshare.assessment.settings import Settings
from coshare.errors import InputError


@pytest.mark.parametrize(
    ("name", "products", "penalty", "scores"),
    [
        ("vqr-2004-2010", 3, 0.5, {1, 0.8, 0.5, 0}),
        ("vqr-2011-2014", 2, 0, {1, 0.7, 0.4, 0.1, 0}),
        ("vqr-2015-2019", 3, 0, {1, 0.8, 0.5, 0.2, 0}),
        ("vqr-2020-2024", 2.5, 0, {1, 0.8, 0.5, 0.2, 0}),
        ("vqr-2025-2029", 2.5, 0, {1, 0.8, 0.5, 0.2, 0}),
        ("ref-2021", 2.5, 0, {4, 3, 2, 1, 0}),
        ("ref-2029", 2.5, 0, {4, 3, 2, 1, 0}),
        ("ref-2021-funding", 2.5, 0, {4, 1, 0}),
        ("ref-2029-funding", 2.5, 0, {4, 1, 0}),
    ],
)
def test_each_built_in_rule_set_has_its_rounds_figures(name, products, penalty, scores):
    rules = load_rules(name)
    assert name in built_in()
    assert (rules.products, rules.missing_penalty) == (products, penalty)
    assert set(rules.classes.values()) == scores
    assert Settings.from_record(Settings(rules).record()) == Settings(rules)


@pytest.mark.parametrize("name", [name for name in built_in() if name.startswith("vqr")])
def test_the_letters_name_the_classes_from_the_top_and_add_none(name):
    rules = load_rules(name)
    letters = [score for key, score in sorted(rules.classes.items()) if len(key) == 1]
    assert letters[::-1] == rules.class_scores


def test_the_funding_weights_keep_the_five_classes_of_the_ref():
    assert load_rules("ref-2029-funding").class_scores == [0, 0, 0, 1, 4]


def test_a_file_that_extends_a_rule_set_changes_only_its_own_keys(tmp_path):
    (tmp_path / "ours.toml").write_text("extends = 'ref-2029'\n[pool.reductions]\nLaw = 1.5\n")
    base = load_rules("ref-2029")
    assert (base.pool.minimum, base.pool.maximum) == (0, 5)
    pool = replace(base.pool, reductions={"Law": 1.5})
    assert load_rules(tmp_path / "ours.toml") == replace(
        base, name="ours", pool=pool, extends=base.name
    )


@pytest.mark.parametrize("name", built_in())
def test_each_built_in_rule_set_has_a_cut_between_any_two_classes(name):
    rules = load_rules(name)
    assert len(rules.class_percentiles) == len(Scale(rules)) - 1


def test_the_cuts_give_the_base_rates():
    assert Scale(load_rules("ref-2029-funding")).base_rates == (0.05, 0.15, 0.3, 0.35, 0.15)


@pytest.mark.parametrize(
    ("text", "cuts"),
    [
        ("extends = 'ref-2021'\nclass_percentiles = [1, 2, 3, 4]", (1, 2, 3, 4)),
        ("extends = 'ref-2021'\nclasses = {a = 9, b = 3, c = 2, d = 1, e = 0}", (5, 20, 50, 85)),
        ("extends = 'ref-2021'\nclasses = {a = 3, b = 2, c = 1, d = 0}", (50, 60, 80)),
        ("extends = 'ref-2021'\nclasses = {pass = 1, fail = 0}", ()),
        ("products = 2\nclasses = {a = 9, b = 3, c = 2, d = 1, e = 0}", (20, 50, 70, 90)),
    ],
)
def test_rules_that_state_no_cuts_get_some_that_fit_their_classes(tmp_path, text, cuts):
    (tmp_path / "ours.toml").write_text(text)
    assert load_rules(tmp_path / "ours.toml").class_percentiles == cuts


def test_amended_rules_have_cuts_that_fit_their_classes(tmp_path):
    assert amended(load_rules("ref-2021"), {"classes.1*": "0"}).class_percentiles == (5, 20, 50, 85)
    (tmp_path / "ours.toml").write_text(
        "extends = 'ref-2021'\nclasses = {'4*' = 4, '3*' = 3, '2*' = 2, '1*' = 0, U = 0}"
    )
    parted = amended(load_rules(tmp_path / "ours.toml"), {"classes.1*": "1"})
    assert parted.class_percentiles == (5, 20, 50, 85)


def test_rules_and_runs_from_before_the_cuts_are_the_same_today(tmp_path):
    (tmp_path / "ours.toml").write_text("extends = 'ref-2029'\nmissing_penalty = 1")
    (tmp_path / "own.toml").write_text("products = 2\nclasses = {a = 3, b = 2, c = 1, d = 0}")
    loaded = [load_rules(it) for it in (*built_in(), *tmp_path.glob("*.toml"))]
    for rules in (*loaded, amended(load_rules("ref-2021"), {"maximum": "4"})):
        record = Settings(rules).record()
        del record["rules"]["class_percentiles"]
        assert Settings.from_record(record).rules == rules
        assert Settings(rules).agree_with(record)


def test_the_rules_of_an_earlier_run_keep_their_meaning():
    pool = {"minimum": 1, "maximum": 5, "rounding": "nearest", "per_fte": True}
    record = {
        "name": "ref-2021",
        "products": 2.5,
        "classes": {},
        "missing_penalty": 0,
        "pool": pool,
    }
    rules = Settings.from_record({"rules": record}).rules
    assert (rules.sharing, rules.double_weight, rules.pool.former_maximum) == (None, "none", 0)


def test_a_users_file_is_named_after_itself(tmp_path):
    (tmp_path / "ours.toml").write_text("products = 4\n[classes]\nA = 2\n", encoding="utf-8-sig")
    rules = load_rules(tmp_path / "ours.toml")
    assert (rules.name, rules.products, rules.classes) == ("ours", 4, {"A": 2})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("products = 2.5", "only a .pool. allows a fraction"),
        ("products = -1", "must be 0 to"),
        ("product = 2", "unknown key 'product'"),
        ("", "products: field required"),
        ("products = 2\nmissing_penalty = -0.5", "missing_penalty is -0.5"),
        ("products = 2\n[classes]\nA = nan", "classes.A is nan"),
        ("products = 5\n[pool]\nminimum = 1\nmaximum = 4", "does not hold"),
        ("products = 2\n[pool]\nminimum = 1\nmaximum = 4\nround = 1", "unknown key 'round'"),
        ("products =", "not TOML"),
        ("extends = 'ref'", "extends is 'ref', but must be one of ref-2021"),
        ("products = 2\n[sharing]\ndepartments = 2", "only a .pool. allows that limit"),
        ("products = 2\n[sharing]\nmax_authors = 0", "max_authors is 0"),
        ("products = 2\n[sharing]\nunits = 2", "unknown key 'units'"),
        ("products = 2\ndouble_weight = true", "double_weight: input should be 'none'"),
        ("extends = 'ref-2021'\n[pool.reductions]\nLaw = -1", "reduction of 'Law' is -1"),
        ("extends = 'ref-2021'\n[pool]\nformer_maximum = -1", "former_maximum is -1"),
        ("extends = 'ref-2021'\nladder = [4, 0]", "must list the classes' scores"),
        ("extends = 'ref-2021'\nclass_percentiles = [50, 90]", "2 numbers for 5 classes"),
        ("extends = 'ref-2021'\nclass_percentiles = [5, 50, 50, 90]", "must rise"),
        ("extends = 'ref-2021'\nclass_percentiles = [5, 50, 90, 100]", "must rise"),
        ("extends = 'ref-2021'\nclass_percentiles = [5, 50, 90, nan]", "must rise"),
    ],
)
def test_a_bad_file_is_refused_with_its_fault(tmp_path, text, message):
    (tmp_path / "ours.toml").write_text(text)
    with pytest.raises(InputError, match=rf"ours\.toml.*{message}"):
        load_rules(tmp_path / "ours.toml")
