"""Each department's workbook has a name of its own, on every file system."""

import unicodedata

from hypothesis import given
from hypothesis import strategies as st

from coshare.export.file_names import file_names

LONG = "Dipartimento di Ingegneria dell'Informazione, Elettronica e Telecomunicazioni"
LONG_PIECES = [LONG, "เคมี" * 20, "\U00020000" * 70]
PIECES = [*LONG_PIECES, "Law", "LAW", " 2", "con", "e\u0301", *"é/:.i\u0131"]


@given(st.lists(st.lists(st.sampled_from(PIECES), max_size=4).map("".join), unique=True))
def test_names_are_short_plain_and_distinct_in_any_case(departments):
    names = file_names(departments)
    for fold in (str.upper, str.casefold):
        assert len({unicodedata.normalize("NFD", fold(it)) for it in names}) == len(departments)
    for name in names:
        assert 0 < len(name.encode()) <= 255 - len(".xlsx")
        assert not set(name) & set('/\\:."')
        assert name == name.strip()


def test_long_names_keep_the_part_that_tells_them_apart():
    towns = "Roma", "Rieti", "Latina"
    plain, *names = file_names([LONG, *(f"{LONG}, sede di {town}" for town in towns)])
    assert plain == LONG[:60].strip()
    assert [name.split()[-1] for name in names] == list(towns)


def test_a_number_never_makes_the_name_of_another_department():
    assert file_names(["LAW", "Law", "Law 2"]) == ["LAW", "Law 3", "Law 2"]
