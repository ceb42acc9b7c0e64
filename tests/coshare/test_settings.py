"""Whether a stored run answers for today's settings."""

from dataclasses import replace

import pytest

from coshare.assessment.rules import load_rules
from coshare.assessment.settings import Settings


@pytest.mark.parametrize(
    ("name", "agrees"), [("vqr-2011-2014", True), ("vqr-2020-2024", True), ("ref-2021", False)]
)
def test_a_run_of_release_1_answers_unless_its_rules_now_file_otherwise(name, agrees):
    settings = Settings(load_rules(name))
    record = settings.record()
    assert settings.agree_with(record)
    for key in ("sharing", "double_weight", "ladder", "extends"):
        del record["rules"][key]
    record["rules"]["classes"].popitem()
    assert settings.agree_with(record) == agrees
    assert not replace(settings, seed=1).agree_with(record)
    record["rules"]["missing_penalty"] = 0.25
    assert not settings.agree_with(record)
