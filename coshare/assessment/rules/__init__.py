"""The rules of an assessment."""

from coshare.assessment.rules.loading import (
    DEFAULT_RULES,
    built_in,
    load_rules,
    provisional_names,
    with_default_cuts,
)
from coshare.assessment.rules.model import Rules

__all__ = [
    "DEFAULT_RULES",
    "Rules",
    "built_in",
    "load_rules",
    "provisional_names",
    "with_default_cuts",
]
