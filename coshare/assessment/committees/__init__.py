"""Whether a PhD committee meets the requirements, and what each person adds to it.

    roles          what an office's word for a post stands for
    requirements   what a committee must be, as a TOML file says it
    checking       how each committee stands: start at `check_committees`
    contributions  what would change without a member, or with a candidate
    wording        the requirements in sentences

A *finding* is how a committee stands against one requirement: met, failed or unknown. A *check* is
all its findings, and names nobody. An *examination* adds each member and candidate. A *threshold*
is the least indicators that members of a sector and a role must have. None of it needs a run.
"""

from coshare.assessment.committees.checking import CommitteeCheck, check_committees, checks_in

__all__ = ["CommitteeCheck", "check_committees", "checks_in"]
