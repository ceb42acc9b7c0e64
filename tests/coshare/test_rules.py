import pytest

from coshare.assessment.rules import built_in, load_rules
from coshare.assessment.settings import Settings
from coshare.errors import InputError


@pytest.mark.parametrize(
    ("name", "products", "penalty", "scores"),
    [
        ("vqr-2004-2010", 3, 0.5, {1, 0.8, 0.5, 0}),
        ("vqr-2011-2014", 2, 0, {1, 0.7, 0.4, 0.1, 0}),
        ("vqr-2015-2019", 3, 0, {1, 0.8, 0.5, 0.2, 0}),
        ("vqr-2020-2024", 2.5, 0, {1, 0.8, 0.5, 0.2, 0}),
        ("ref-2021", 2.5, 0, {4, 3, 2, 1, 0}),
    ],
)
def test_each_built_in_rule_set_has_its_rounds_figures(name, products, penalty, scores):
    rules = load_rules(name)
    assert name in built_in()
    assert (rules.products, rules.missing_penalty) == (products, penalty)
    assert set(rules.classes.values()) == scores
    assert Settings.from_record(Settings(rules).record()) == Settings(rules)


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
    ],
)
def test_a_bad_file_is_refused_with_its_fault(tmp_path, text, message):
    (tmp_path / "ours.toml").write_text(text)
    with pytest.raises(InputError, match=rf"ours\.toml.*{message}"):
        load_rules(tmp_path / "ours.toml")
