"""Authors are matched by name only where nothing speaks against it."""

import pytest

from benchmarks.name_matching import accuracies
from coshare import demo
from coshare.ingest.matching.fitting import Fit, likeness
from coshare.ingest.matching.names import parse_name
from coshare.ingest.review import proposals
from tests.coshare.ingest.samples import complaint, notes, save, understood
from tests.support.environment import real_data


def matched(people, *bylines, places=None, **settings):
    """The people are R1, R2 and so on, and the bylines are those of P1, P2 and so on."""
    staff = [["id", "name"], *([f"R{at}", name] for at, name in enumerate(people, 1))]
    header = ["EID", "Author full names", "Authors with affiliations", "score"]
    rows = [[f"P{at}", names, (places or {}).get(at), 1] for at, names in enumerate(bylines, 1)]
    inputs = save("staff.csv", staff), save("scopus.csv", [header, *rows])
    return understood(*inputs, **{"match_names": True, **settings})


def open_questions(dataset):
    return {
        (it.candidate, it.publications[0].id): {reason.code for reason in it.evidence}
        for it in proposals(dataset)
    }


@pytest.mark.parametrize(
    ("staff", "author", "expected"),
    [
        ("ALFANI MARIO", "Alfani, Mario", Fit.FULL),
        ("Mario ALFANI", "Mario Alfani", Fit.FULL),
        ("Alfani, Mario", "ALFANI Mario", Fit.FULL),
        ("Prof. Mario Alfani", "Alfani Jr., Mario", Fit.FULL),
        ("ALFANO' NICCOLO'", "Alfanò, Niccolò", Fit.FULL),
        ("D'ALFA GIAN LUCA", "D’Alfa, Gianluca", Fit.FULL),
        ("DE ALFA ANNA", "DeAlfa, Anna", Fit.FULL),
        ("VAN DER ALF JAN", "Alf, Jan van der", Fit.FULL),
        ("ALFMUELLER JOERG", "Alfmüller, Jörg", Fit.FULL),
        ("ALFMULLER JORG", "Alfmüller, Jörg", Fit.FULL),
        ("ALFSKI LUKASZ", "Alfski, Łukasz", Fit.FULL),
        ("LI XIAOMING", "Li, Xiao-Ming", Fit.FULL),
        ("ALFEZ BETEZ JUAN CARLOS", "Alfez-Betez, Juan Carlos", Fit.FULL),
        ("ALFEZ BETEZ JUAN CARLOS", "Betez, Juan Carlos Alfez", Fit.FULL),
        ("ALFEZ BETEZ JUAN CARLOS", "Alfez, Juan C.", Fit.PARTIAL),
        ("ALFANI MARIO LUIGI", "Alfani, Mario", Fit.PARTIAL),
        ("ALFANI MARIO LUIGI", "Alfani M.L.", Fit.INITIALS),
        ("ALFANI MARIO LUIGI", "Alfani, ML", Fit.INITIALS),
        ("ALFANI MARIO LUIGI", "M. L. Alfani", Fit.INITIALS),
        ("Alfani M.", "Alfani, Mario", Fit.INITIALS),
        ("Alfani, Mario Luigi", "Alfani, Luigi", Fit.LOOSE),
        ("Alfez Betez, Juan", "Betez, Juan", Fit.LOOSE),
        ("Alfani, Mario", "Alfani, Maria", Fit.NONE),
        ("Qiu, Wei", "Qiu, Wei-Min", Fit.FAINT),
        ("QIU WEI", "Wei-Min Qiu", Fit.FAINT),
        ("NGUYEN VAN AN", "Nguyen, Van", Fit.FAINT),
        ("DE WIT JAN", "Jan de Wit", Fit.FULL),
        ("QIU WEI MIN", "Qiu, Wei", Fit.FAINT),
        ("Qiu, Wei Min", "Qiu, Min Wei", Fit.FAINT),
        ("Kim, Jae-Hyun", "Kim, Jae", Fit.FAINT),
        ("Qiu, Wei-Min", "Qiu, Wei-Dong", Fit.NONE),
        ("Qiu, Wei-Min", "Qiu, W.-M.", Fit.INITIALS),
        ("Qiu, Wei-Min", "Wei-Min Qiu", Fit.FULL),
        ("Park, Min", "Park, Min Young", Fit.FAINT),
        ("De Alfa, Marco", "De Marco, Alfa", Fit.FAINT),
        ("Alfez Betez, Juan", "Betez Alfez, Juan", Fit.FAINT),
        ("Alfa, Christopher", "Alfa, Chris", Fit.FAINT),
        ("Alfa, Daniel", "Alfa, Daniela", Fit.NONE),
        ("Qiu, Weimin", "Qiu, Wei", Fit.NONE),
        ("Alfov, Yuri", "Alfov, Yu.P.", Fit.INITIALS),
        ("Kim, Jae In", "Kim, Jae-In", Fit.FULL),
        ("Tan, Wei Ming Kevin", "Tan, Wei Ming", Fit.PARTIAL),
        ("Lü Jianbo", "Lv, Jianbo", Fit.FULL),
        ("LU JIANBO", "Lyu, Jianbo", Fit.FULL),
        ("王小明", "Wang, Xiaoming", Fit.FULL),
        ("Альфов Иван", "Alfov, Ivan", Fit.FULL),
        ("Alfđević, Anna", "Alfdjevic, Anna", Fit.FULL),
        ("Alf, M. van 't", "van’t Alf, Marijke", Fit.INITIALS),
        ("ALF PIET OP DEN", "op den Alf, Piet", Fit.FULL),
        ("Alf, Anke zur", "zur Alf, Anke", Fit.FULL),
        ("Ali bin Alfar", "Alfar, Ali", Fit.FULL),
        ("Anita a/p Alfapuri", "Alfapuri, Anita", Fit.FULL),
        ("Alfwick HK", "Alfwick, Helen K.", Fit.INITIALS),
        ("ALFWICK OP", "Alfwick, O.P.", Fit.INITIALS),
        ("HK Alfwick", "Alfwick, Helen", Fit.INITIALS),
        ("Alfwick, John Robert", "Alfwick JR", Fit.INITIALS),
        ("Anna NG", "Ng, Anna", Fit.FULL),
        ("Wei LI", "Wei, Lin", Fit.NONE),
        ("BETEZ JUAN ALFEZ", "Alfez, Juan", Fit.LOOSE),
        ("Sir Unheard-Of Anna Alfa Esquire", "Alfa, Anna", Fit.LOOSE),
        ("Anna Alfa", "AlfaAnna", Fit.LOOSE),
        ("Alfani, Mario Luigi", "Alfani, M.A.", Fit.NONE),
        ("Alfani, Mario", "Alfano, Mario", Fit.NONE),
        ("Alfani, Mario", "Alfani", Fit.NONE),
    ],
)
def test_how_well_a_name_fits(staff, author, expected):
    assert likeness(parse_name(author), parse_name(staff, of_staff=True)).fit == expected


def test_without_the_option_a_name_credits_nobody_and_its_paper_is_held_back():
    found = matched(["ALFANI MARIO"], "Alfani, Mario (1)", "Other, Anna (2)", match_names=False)
    assert not found.authorships
    assert not found.publications
    assert [row.id for row in found.office.held] == ["P1"]
    assert [it.unambiguous for it in proposals(found)] == [True]


@pytest.mark.parametrize("second", ["ALFANI MARIO", "ALFANI MARIO LUIGI", "Alfani M."])
def test_nothing_decides_between_namesakes_on_the_staff(second):
    people = ["ALFANI MARIO", second, "BETANI ANNA"]
    found = matched(people, "Alfani, Mario (1); Betani, Anna (2)")
    assert found.authorships == {("R3", "P1")}
    assert open_questions(found).keys() == {("R1", "P1"), ("R2", "P1")}


def test_initials_that_fit_two_people_are_decided_record_by_record():
    found = matched(["ALFANI MARIO", "ALFANI MARTA"], "Alfani, Marta", "Alfani, M.", "Alfani, M.")
    assert found.authorships == {("R2", "P1")}
    assert len(open_questions(found)) == 4


def test_initials_that_an_outsider_shares_need_a_colleague_or_a_co_author():
    bylines = "Alfani, Marta", "Alfani, M.", "Alfani, M.; Betani, Anna"
    found = matched(["ALFANI MARIO", "BETANI ANNA"], *bylines)
    assert found.authorships == {("R1", "P3"), ("R2", "P3")}
    assert "common_name" in open_questions(found)["R1", "P2"]


def test_initials_belong_to_the_name_that_the_same_author_id_spells_out():
    found = matched(["ALFANI MARIO"], "Alfani, Marta (1)", "Alfani, M. (1)", "Alfani, Mario (2)")
    assert found.authorships == {("R1", "P3")}


def test_two_author_ids_under_one_name_are_left_open_unless_one_has_most_records():
    pair = "Alfani, Mario (1)", "Alfani, Mario (2)"
    assert not matched(["ALFANI MARIO"], *pair).authorships
    found = matched(["ALFANI MARIO"], *pair, pair[0], pair[0])
    assert found.authorships == {("R1", "P1"), ("R1", "P3"), ("R1", "P4")}
    assert "rival_ids" in open_questions(found)["R1", "P2"]


def test_a_co_author_links_a_second_author_id_to_the_first():
    bylines = [*["Alfani, Mario (1); Other, Anna (9)"] * 3, "Alfani, Mario (2); Other, Anna (9)"]
    assert len(matched(["ALFANI MARIO"], *bylines).authorships) == 4


def test_an_author_at_another_institution_is_left_open():
    people = ["ALFANI MARIO", "BETANI ANNA", "GAMMANI LIA"]
    places = {1: "Univ Alfa, Italy", 2: "Dept Phys, University of Alfa", 3: "Omega University, USA"}
    found = matched(people, "Alfani, Mario", "Betani, Anna", "Gammani, Lia", places=places)
    assert found.authorships == {("R1", "P1"), ("R2", "P2")}
    assert "elsewhere" in open_questions(found)["R3", "P3"]


def test_a_colleague_on_the_byline_outweighs_another_address():
    people = ["ALFANI MARIO", "BETANI ANNA", "GAMMANI LIA"]
    places = {1: "Univ Alfa", 2: "Univ Alfa; Omega Institute"}
    found = matched(people, "Alfani, Mario", "Betani, Anna; Gammani, Lia", places=places)
    assert ("R3", "P2") in found.authorships


def test_a_misspelt_name_is_proposed_and_never_accepted():
    found = matched(["ALFABETTI MARIO"], "Alfabelti, Mario (1)", "Alfabetti, Maria (2)")
    assert not found.authorships
    assert open_questions(found) == {("R1", "P1"): {"name_faint"}}


def test_the_order_of_most_names_on_a_list_holds_for_the_rest():
    people = [f"ALFA{letter} ANNA" for letter in "BCDFG"]
    bylines = [name.title().replace(" ", ", ") for name in people]
    found = matched([*people, "BRUNO CARLO"], *bylines, "Carlo, B.", "Bruno, C.")
    assert {key for person, key in found.authorships if person == "R6"} == {"P7"}


def test_two_rows_with_one_name_and_no_id_are_not_taken_for_one_person_in_silence():
    export = save("scopus.csv", 'EID,Author full names,score\nP1,"Alfani, Mario (1)",1\n')
    rows = "Cognome e Nome;Dipartimento\nALFANI Mario;Fisica\nALFANI Mario;{}\n"
    assert "If these are two people" in complaint(save("a.csv", rows.format("Chimica")), export)
    assert "If they are namesakes" in notes(save("a.csv", rows.format("Fisica")), export)


def test_the_demonstrations_files_give_its_authorships_but_for_the_namesakes(tmp_path):
    university = demo.demo_university()
    demo.write_office_files(university, tmp_path / "files")
    found = understood("files", rules=demo.RULES, match_names=True)
    open_people = {proposal.candidate for proposal in proposals(found, kind="author")}
    assert len(open_people) == 2
    for proposal in proposals(found, kind="author"):
        assert {"in_department", "not_in_department"} & {it.code for it in proposal.evidence}
    expected = [link for link in university.authorships if link.researcher_id not in open_people]
    assert len(found.authorships) == len(expected)


@pytest.mark.parametrize(
    "written",
    [
        "Prof.ssa Anna Alfa",
        "Dott.ssa ALFA Anna",
        "Alfa Prof. Anna",
        "PROF. ING. ALFA ANNA",
        "Univ.-Prof. Dipl.-Ing. Dr. techn. Anna Alfa",
        "apl. Prof. Dr. rer. nat. habil. Dr. h.c. Anna Alfa",
        "doc. RNDr. Anna Alfa, CSc.",
        "Doç. Dr. Öğr. Üyesi Anna Alfa",
        "Prof.Dr.Anna Alfa",
        "Profª. Drª. Anna Alfa",
        "Assoc. Prof. Ts. Dr. Anna Alfa",
        "Datin Prof Madya Dr Anna Alfa",
        "Associate Professor Anna Alfa PhD FRS",
        "Ms Anna Alfa (she/her)",
        "Alfa, Anna, M.D., Ph.D.",
        "Anna Alfa, M.Sc.",
    ],
)
def test_titles_and_degrees_do_not_hide_a_name(written):
    assert likeness(parse_name("Alfa, Anna"), parse_name(written, of_staff=True)).fit == Fit.FULL


@pytest.mark.parametrize(
    "written", ["BARON ANNA MARIA", "Ing Mei", "Anna MA", "Ms Alfa", "Ma. Anna Alfa"]
)
def test_a_word_that_may_be_part_of_the_name_is_not_taken_for_a_title(written):
    assert len(parse_name(written, of_staff=True).words) == len(written.split())


@pytest.mark.parametrize(
    ("staff", "variant"),
    [
        ("ALFRADI MOHAMED", "Alfradi, Muhammad"),
        ("ALFCHENKO YURIY", "Alftchenko, Iurii"),
        ("Алфченко Юрий", "Alfchenko, Yuri"),
        ("ALFABETTI MARIO LUIGI", "Alfabelti, Mario"),
        ("ALFABETTI MARIO", "Alfabeti, M."),
        ("DE ALFA ANNA", "Alfa, Anna"),
        ("ALFA ANNA", "De Alfa, Anna"),
        ("ALFA WILLIAM", "Alfa, Bill"),
        ("ALFA ROBERT", "Alfa, Bob"),
        ("ALFATO KENJI", "Alfatoh, Kenji"),
    ],
)
def test_a_near_spelling_is_proposed_to_somebody_who_has_other_matches(staff, variant):
    found = matched(
        [staff], " ".join(parse_name(staff).words).title().replace(" ", ", ", 1), variant
    )
    assert ("R1", "P2") in open_questions(found)


def test_a_co_author_settles_a_transliteration_but_not_a_wrong_letter_or_syllable():
    pairs = {
        "Alfa, Mohamed": "Alfa, Mohammed",
        "Beta, Maria": "Beta, Marta",
        "Qiu, Wei": "Qiu, Wei-Min",
    }
    bylines = [f"{name}; Other, Anna" for pair in pairs.items() for name in pair]
    found = matched(list(pairs), *bylines)
    assert found.authorships == {("R1", "P1"), ("R1", "P2"), ("R2", "P3"), ("R3", "P5")}
    assert open_questions(found).keys() == {("R2", "P4"), ("R3", "P6")}


@pytest.mark.parametrize("forms", [("M.A.", "M.L."), ("Mario Alberto", "Mario L.")])
def test_two_forms_that_cannot_be_one_name_are_both_left_open(forms):
    bylines = [f"Alfani, {given}; Other, Anna" for given in ("Mario", *forms)]
    found = matched(["ALFANI MARIO"], *bylines)
    assert found.authorships == {("R1", "P1")}
    assert all("rival_names" in codes for codes in open_questions(found).values())
    assert len(open_questions(found)) == 2


def test_a_middle_name_that_the_staff_list_lacks_is_no_objection_by_itself():
    found = matched(["ALFANI MARIO"], "Alfani, Mario", "Alfani, Mario L.", "Alfani, M.L.")
    assert len(found.authorships) == 3


def test_initials_under_half_a_surname_need_a_co_author_where_the_whole_is_in_use():
    bylines = "Alfez-Betez, J.; Other, A.", "Alfez, J.", "Alfez, J.; Other, A."
    found = matched(["ALFEZ BETEZ JUAN"], *bylines)
    assert found.authorships == {("R1", "P1"), ("R1", "P3")}
    assert "better_form" in open_questions(found)["R1", "P2"]


def test_on_real_exports_few_accepted_names_are_wrong_and_few_authorships_are_missed(tmp_path):
    for case, (accepted, right, found) in accuracies(real_data("exports"), tmp_path):
        assert accepted >= 0.80, case
        assert right >= (0.99 if "initials" in case else 0.95), case
        assert found >= 0.95, case
