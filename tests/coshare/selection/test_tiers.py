"""Tiers of sharing: how rules state them, and what the office is told of those it has not."""

from dataclasses import replace

import pytest

from coshare.assessment.rules import load_rules
from coshare.assessment.rules.amending import amended, doubtful_figures
from coshare.assessment.rules.model import Sharing, Tier
from coshare.assessment.rules.wording import sharing_sentences
from coshare.assessment.selection.choice import select
from coshare.assessment.settings import rules_from_record, rules_record
from coshare.errors import InputError
from coshare.graph_store.model import Publication, Researcher
from tests.graph_store.samples import dataset
from tests.support.filings import Programme, deciding, described, tiered_campaign

VQR = load_rules("vqr-2020-2024")
TIERS = """extends = "vqr-2020-2024"
[[sharing.tiers]]
max_authors = 5
departments = 2
[[sharing.tiers]]
departments = 3
"""


def written_in_four_departments(authors):
    staff = [Researcher(name, department=name) for name in "ABCD"]
    product = Publication("P", 0.8, author_count=authors)
    return dataset(staff, [product], [(name, "P") for name in "ABCD"])


def rules_file(folder, text):
    (path := folder / "ours.toml").write_text(text)
    return load_rules(path)


def notes(selection, code):
    return [(note.count, note.points) for note in selection.notes if note.code == code]


@pytest.mark.parametrize(("authors", "usual", "tiered"), [(5, 2, 2), (6, 1, 3), (None, 1, 2)])
def test_a_product_is_filed_as_often_as_its_tier_allows(tmp_path, authors, usual, tiered):
    data = written_in_four_departments(authors)
    assert len(select(data, VQR).submissions) == usual
    assert len(select(data, rules_file(tmp_path, TIERS)).submissions) == tiered


def test_tiers_are_kept_with_a_run_and_told_one_by_one(tmp_path):
    rules = rules_file(tmp_path, TIERS)
    assert rules.sharing == Sharing(tiers=(Tier(2, 5), Tier(3)))
    assert rules_from_record(rules_record(rules)) == rules
    codes = [said.code.rpartition(".")[2] for said in sharing_sentences(rules)]
    assert codes == ["once_each", "up_to", "above", "unknown"]


def test_the_keys_of_release_2_still_change_the_first_tier(tmp_path):
    rules = rules_file(tmp_path, 'extends = "vqr-2020-2024"\n[sharing]\ndepartments = 3')
    assert rules.sharing.limits == (Tier(3, 5), Tier(1))


@pytest.mark.parametrize(
    ("sharing", "code"),
    [
        ("tiers = []", "rules.bad_tiers"),
        ("tiers = [{departments = 2, max_authors = 5}]", "rules.bad_tiers"),
        ("tiers = [{departments = 2}, {departments = 3}]", "rules.bad_tiers"),
        (
            "tiers = [{departments = 2, max_authors = 5}, {departments = 2, max_authors = 5}, "
            "{departments = 3}]",
            "rules.bad_tiers",
        ),
        ("tiers = [{departments = 0}]", "rules.too_small"),
        ("tiers = [{departments = 1, max_authors = 0}, {departments = 1}]", "rules.too_small"),
        ("tiers = [{departments = 2, authors = 5}]", "rules.unknown_key"),
        ("tiers = [{max_authors = 5}, {departments = 3}]", "invalid"),
        ("tiers = 3", "invalid"),
        ("tiers = [3]", "invalid"),
        ("departments = 2\ntiers = [{departments = 3}]", "rules.tiers_and_keys"),
    ],
)
def test_tiers_that_make_no_sense_are_refused(tmp_path, sharing, code):
    with pytest.raises(InputError) as refusal:
        rules_file(tmp_path, f'extends = "vqr-2020-2024"\n[sharing]\n{sharing}')
    assert refusal.value.fields["fault"].code == f"settings.{code}"


def test_tiers_need_a_pool(tmp_path):
    with pytest.raises(InputError) as refusal:
        rules_file(tmp_path, "products = 2\n[[sharing.tiers]]\ndepartments = 2")
    assert refusal.value.fields["fault"].code == "settings.rules.sharing_needs_pool"


def test_the_office_is_told_of_the_assumption_only_while_points_depend_on_it():
    many = written_in_four_departments(6)
    assert notes(select(many, VQR), "sharing_assumed") == [(1, 1.6)]
    for data, rules in [
        (written_in_four_departments(5), VQR),
        (described(many, score=0.0), VQR),
        (many, amended(VQR, {"many_departments": "1"})),
        (many, replace(VQR, name="ours")),
    ]:
        assert not notes(select(data, rules), "sharing_assumed")


def test_the_points_at_stake_are_those_that_three_departments_would_add():
    told = 0
    for seed in range(60):
        data, rules = tiered_campaign(seed)
        data = deciding(data, ())
        assumed = replace(rules, extends=VQR.name, sharing=VQR.sharing)
        gain = sum(points for _, points in notes(select(data, assumed), "sharing_assumed"))
        # Without a count, a product stays at the one department that the usual rules allow.
        unknown = [key for key, item in data.publications.items() if not item.author_count]
        data = described(data, *unknown, author_count=1) if unknown else data
        before, after = (
            replace(rules, sharing=Sharing(tiers=(Tier(1, 1), Tier(2, 5), Tier(many))))
            for many in (1, 3)
        )
        totals = [Programme(data, it, split=True).total() for it in (before, after)]
        assert gain == pytest.approx(totals[1] - totals[0]), seed
        told += gain > 0
    assert told > 10


def test_a_missing_count_may_cost_what_the_most_generous_tier_would_add(tmp_path):
    selection = select(written_in_four_departments(None), rules_file(tmp_path, TIERS))
    assert notes(selection, "author_count_missing") == [(1, 0.8)]


@pytest.mark.parametrize("name", ["vqr-2004-2010", "vqr-2020-2024", "ref-2029-funding"])
def test_changed_rules_bear_another_name_until_they_are_changed_back(name):
    rules = load_rules(name)
    changed = amended(rules, {"missing_penalty": "0,25"})
    assert (changed.name, changed.extends, changed.missing_penalty) == (
        f"{name}-amended",
        name,
        0.25,
    )
    stored = replace(changed, classes=dict(sorted(changed.classes.items())))
    assert list(doubtful_figures(stored)) == list(doubtful_figures(rules))
    assert amended(stored, {"missing_penalty": str(rules.missing_penalty)}) == rules


def test_a_class_takes_its_new_score_under_all_its_names():
    rules = amended(VQR, {"classes.Standard": "0.2"})
    assert rules.classes["C"] == rules.classes["Standard"] == 0.2
    assert rules.class_scores == [0, 0.2, 0.2, 0.8, 1]


@pytest.mark.parametrize(
    ("key", "text", "code"),
    [
        ("many_departments", "0", "no_count"),
        ("few_authors", "", "no_count"),
        ("few_departments", "2.5", "no_count"),
        ("maximum", "2", "low_maximum"),
        ("missing_penalty", "nan", "no_number"),
        ("missing_penalty", "-1", "no_number"),
        ("double_weight", "thrice", "no_choice"),
        ("classes.Standard", "0.9", "class_order"),
    ],
)
def test_a_figure_that_makes_no_sense_is_refused(key, text, code):
    with pytest.raises(InputError) as refusal:
        amended(VQR, {key: text})
    assert refusal.value.code == f"settings.amend.{code}"
