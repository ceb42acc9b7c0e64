from functools import partial

import pytest

from coshare.analytics.plan import Plan


@pytest.fixture
def effort(monkeypatch):
    """Turns the solver's effort down, so that small games stay open like large ones."""
    return lambda effort: monkeypatch.setattr(
        "coshare.assessment.division.Plan", partial(Plan, effort=effort)
    )
