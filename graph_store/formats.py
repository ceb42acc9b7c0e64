"""The versions of the stored format, and what the older ones held."""

from coshare.graph_store.errors import StoreInputError

FORMAT = 3
"""Raise it with any change to stored data that an earlier release would misread."""

FORMAT_1_COLUMNS = {
    "Researcher": (
        *("id", "name", "department", "sector", "quota", "fte", "new_hire"),
        *("orcid", "scopus_id", "openalex_id"),
    ),
    "Publication": ("id", "score", "title", "year", "doi", "score_estimated"),
}

FORMAT_3_GRADES = ("awarded", "chances", "grade_source", "grade_std")
"""The properties of a publication that were free for others to use until format 3."""

MEMBER_PROPERTIES = ("role", "external", "login")
"""Those of a researcher on which no value rests. They too were free until then."""

FORMAT_1_FIGURES = (
    *("shapley", "shapley_lower", "shapley_upper", "shapley_ci_lower", "shapley_ci_upper"),
    *("expected", "alone", "marginal", "official", "run_id"),
    *("shapley_method", "component", "researchers"),
)


def check_format(found: object, location: str) -> int:
    """The format of a store, if this release can read it."""
    if not isinstance(found, int) or not 1 <= found <= FORMAT:
        raise StoreInputError.coded(
            "store.newer_format", location=location, found=str(found), format=FORMAT
        )
    return found
