"""Fill the compiler's cache, so that parallel tests do not each compile the same code."""

from dataclasses import replace

from coshare.assessment.division import solve
from coshare.assessment.rules import load_rules
from coshare.synthetic import synthetic_university
from tests.support.universities import DEFAULT


def warm_up(*rule_sets):
    for name in rule_sets:
        solve(synthetic_university(), replace(DEFAULT, rules=load_rules(name), tolerance=0.1))


if __name__ == "__main__":
    warm_up("vqr-2011-2014", "vqr-2020-2024")
