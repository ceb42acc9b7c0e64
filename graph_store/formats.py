"""The versions of the stored format, and what the older ones held."""

from coshare.graph_store.errors import StoreInputError

FORMAT = 3
"""The version of the format that this release writes.

Raise it with any change to stored data that an earlier release would misread. Reading leaves an
earlier format as it is. The first write migrates it, in the same transaction.
"""

FORMAT_1_COLUMNS = {
    "Researcher": (
        *("id", "name", "department", "sector", "quota", "fte", "new_hire"),
        *("orcid", "scopus_id", "openalex_id"),
    ),
    "Publication": ("id", "score", "title", "year", "doi", "score_estimated"),
}
"""The input columns of format 1, by label, in the order in which a fingerprint counts them."""

FORMAT_3_GRADES = ("awarded", "chances", "grade_source", "grade_std")
"""The properties of a publication that were free for others to use until format 3."""

MEMBER_PROPERTIES = ("role", "external", "login")
"""The properties of a researcher on which no value rests. They too were free until format 3."""

FORMAT_1_FIGURES = (
    *("shapley", "shapley_lower", "shapley_upper", "shapley_ci_lower", "shapley_ci_upper"),
    *("expected", "alone", "marginal", "official", "run_id"),
    *("shapley_method", "component", "researchers"),
)
"""The properties that a run of format 1 wrote on nodes."""


def check_format(found: object, location: str) -> int:
    """The format that a store records. Raises `StoreInputError` unless this release can read it."""
    if not isinstance(found, int) or not 1 <= found <= FORMAT:
        raise StoreInputError.coded(
            "store.newer_format", location=location, found=str(found), format=FORMAT
        )
    return found
