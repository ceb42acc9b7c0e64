"""Rule sets: what is owed, what a class scores, and who may file a product. Start at `model`.

    model        `Rules`, whose fields are the keys of a TOML file
    loading      `load_rules`: a built-in rule set by name, or a user's file
    validation   the checks that its values make sense together
    classes      the order of the classes of merit, where their scores hide it
    amending     the figures that are in doubt, and the rules with others in their place
    wording      the rules' name and their limits on sharing, in sentences

The TOML files beside these are the built-in sets. They are models, not confirmed against the
official calls, and each says which of its figures rest on what. No rule set decides which products
are eligible or have double weight, or who gets a reduction: the data says that.
"""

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
