"""The forms that add and correct, and the screens that show what follows from the staff list."""

import re

from tests.coshare.desk.support import compute, made, notice, office, shown, stranger, take
from tests.support.workbooks import PAPERS, STAFF


def test_a_missing_book_is_added_by_its_authors_names_and_taken_back(http, user):
    book = {"title": "A Treatise", "year": "2013", "grade": "Eccellente"}
    user.open("edit-product")
    page = user.send("edit-product", **book, authors="Di Idle; Nobody")
    assert "Nobody on the staff fits “Nobody”" in notice(page)
    assert 'value="A Treatise"' in page.text
    page = user.send("edit-product", **book, authors="Di Idle; verdi")
    assert "Filed under" in shown(page)
    assert "there already" in notice(user.send("edit-product", **book, authors="Di Idle"))
    stored, key = http.service.store.snapshot(), page.url.params["id"]
    assert {name for name, product in stored.authorships if product == key} == {"di", "bo"}
    user.send("authorship", publication=key, author="bo", remove="true")
    assert "Took Bo Verdi off" in shown(user.open("edit-product", id=key))
    assert "Returned" in notice(user.send("uncorrect", publication=key, column="exists"))
    assert key not in http.service.store.snapshot().publications


def test_only_the_edited_fields_of_a_person_stand_over_later_files(http, user):
    form = user.open("edit-person", id="bo").text
    fields = dict(re.findall(r'name="(was-\w+)" value="([^"]*)"', form))
    fields |= {name.removeprefix("was-"): value for name, value in fields.items()}
    edit = fields | {"researcher": "bo", "quota": "1"}
    assert "Products expected = 1" in notice(user.send("edit-person", **edit))
    assert "same field" in notice(user.send("edit-person", **edit | {"quota": "3"}))
    take(user, staff="id,department,quota\nbo,Botany,2\n")
    person = http.service.store.snapshot().researchers["bo"]
    assert (person.department, person.quota) == ("Botany", 1)

    user.send("edit-person", name="El Neri", department="Botany")
    take(user, staff="id,name\nel,Neri El\n")
    assert set(http.service.store.snapshot().researchers) == {"ada", "bo", "cy", "di", "el"}


def test_a_department_shows_its_reserves_and_how_its_count_follows(serving):
    staff = (
        "id,name,department,fte,former\na,Ada,Physics,1,\nb,Bo,Physics,0.9,\nc,Cy,Physics,,yes\n"
    )
    with office(serving, "ref-2021", staff=staff, flat=PAPERS) as user:
        page = user.open("department", name="Physics")
        for text in (
            *("1.9 FTE × 2.5 4.75", "1 former member", "4.75, rounded to the nearest 5"),
            *("Bo FTE 0.9", "Cy Former staff", "Reserves"),
        ):
            assert text in shown(page)
        swap = re.search(r'formaction="\.\./desk/(swap[^"]+)"', page.text)[1].replace("&amp;", "&")
        assert "Swapped in" in notice(user.send(swap))
        assert re.search("Atlas Double weight.*both halves", shown(user.open("person", id="a")))


def test_a_committee_has_a_menu_entry_and_a_link_without_its_members_values(serving):
    seats = "committee,researcher_id\nOptics,a\nOptics,c\nOther,a\n"
    with office(serving, "ref-2021", staff=STAFF, flat=PAPERS, committees=seats) as user:
        compute(user)
        assert 'href="../desk/committees"' in user.open().text
        address = re.search(
            r'href="\.\.(/reports/committees/optics[^"]+)', user.open("committees").text
        )
        assert "index.html#committees" in user.http.get(address[1]).text
        plain, trusted = (
            made(user.send("share/committees", committee="Optics", with_values=values))["Optics"]
            for values in (False, True)
        )
        with stranger(user.http) as holder:
            pages = [shown(holder.get(link)) for link in (plain, trusted)]
        assert all("Cy Gamma" in page and "Bo Beta" not in page for page in pages)
        assert [bool(re.search(r"Cy Gamma.{1,8}7\.00", page)) for page in pages] == [False, True]


def test_a_quota_that_would_stop_the_selection_is_named_and_can_be_mended(serving):
    staff = "id,name,department,quota\na,Ada,Physics,1.5\nb,Bo,Physics,\n"
    papers = "researcher_id,publication_id,score\na,P1,1\nb,P2,1\n"
    with office(serving, staff=staff, flat=papers) as user:
        refusal = notice(user.send("start", rules="vqr-2011-2014"))
        assert re.search("Nothing was changed.*'a' is a fraction", refusal)
        user.send("edit-person", researcher="a", quota="1")
        assert "are saved" in notice(user.send("start", rules="vqr-2011-2014"))

        returned = notice(user.send("uncorrect", researcher="a", back="log"))
        assert re.search("Returned.*'a' is a fraction", returned)
        assert user.open("select").status_code == 422
        assert "Filed" in shown(user.send("edit-person", researcher="a", quota="2"))
