import pytest

from coshare.campaign.personal.mentions import Mentions, NamesAndCodes

OWN = NamesAndCodes(
    ["Maria D'Alfà"], ["7", "2024", "R007", "m.dalfa@uni.example", "0000-0002-1825-0097"]
)
OTHERS = NamesAndCodes(["Anna Maria Dalfa", "Maria Betani"], ["R007-B", "a.m.dalfa@uni.example"])


@pytest.mark.parametrize(
    ("text", "erased"),
    [
        ("DALFA, Maria asked", "X asked"),
        ("Maria D’Alfa\u0300's paper", "X's paper"),
        ("cv_maria_dalfa.xlsx, r007.csv", "cv_X.xlsx, X.csv"),
        (
            "<M.Dalfa@uni.example> https://orcid.org/0000-0002-1825-0097.",
            "<X> https://orcid.org/X.",
        ),
        ("Anna Maria Dalfa and Maria Betani", None),
        ("Maria or Dalfa, a.m.dalfa@uni.example", None),
        ("7 papers of 2024 by R0070 and R007-B.", None),
    ],
)
def test_only_what_can_mean_nobody_else_is_replaced(text, erased):
    assert Mentions(OWN, OTHERS).replaced(text, "X") == (erased or text)


@pytest.mark.parametrize(
    ("text", "erased"),
    [
        ("see staff-martin.csv", "see staff-X.csv"),
        ("MartinUgo.xlsx, ugomartin2.csv, umartin.CSV", "X.xlsx, X2.csv, X.CSV"),
        ("a martin in martinelli.csv or hugo.csv", None),
    ],
)
def test_a_files_name_is_searched_in_any_case_and_inside_words(text, erased):
    mentions = Mentions(NamesAndCodes(["Ugo Martin"], []), NamesAndCodes(["Eva Martinelli"], []))
    assert mentions.replaced(text, "X") == (erased or text)
