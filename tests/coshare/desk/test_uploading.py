import re

from coshare.ingest import limits
from tests.coshare.desk.support import COLLEGE, DUST, notice, shown, signed_in, upload
from tests.coshare.service.support import eventually

SCOPUS = (
    "Authors,Author full names,Author(s) ID,Title,Year,Cited by,DOI,Document Type,Source,EID\n"
    'Verdi B.,"Verdi, Bo (57000000001)",57000000001,Prisms,2012,9,10.1000/p,Article,Scopus,'
    "2-s2.0-85000000001\n"
)
GRADES = "doi,score\n10.1000/p,1\n"


def waiting(http):
    return sorted(path.name for path in http.service.config.service.folder.glob("uploads/*/*"))


def test_an_unknown_column_is_mapped_from_a_list_and_nothing_is_stored_before_confirming(
    http, user
):
    page = upload(user, staff="id,name,Tribe\nel,El Neri,Botany\n")
    assert re.search(r'(?s)<span>Tribe</span>.*?<option value="department"', page.text)
    user.send("upload/columns", source="staff.csv", header=["Tribe"], column=["department"])
    assert http.service.store.snapshot() == COLLEGE
    assert "Staff: 5." in notice(user.send("upload/confirm", note="New colleague"))
    assert http.service.store.snapshot().researchers["el"].department == "Botany"
    assert "Imported staff.csv. Note: New colleague Office" in shown(user.open("log"))
    assert waiting(http) == []
    assert user.send("upload/confirm").status_code == 410


def test_problems_are_told_in_italian_and_a_corrected_copy_mends_them(http, user):
    user.open(lang="it")
    page = shown(upload(user, publications="id,score\n" + "".join(f"Q{n},boh\n" for n in range(9))))
    assert "9 problemi impediscono l’importazione" in page
    assert "publications.csv, riga 2" in page
    assert "E altri 6 simili." in page
    assert str(http.service.config.service.folder) not in page
    assert user.open("upload/problems.csv").text.count("boh") == 9
    assert "Nulla è stato importato" in notice(user.send("upload/confirm", stamp="any"))
    assert "Conferma l’importazione" in shown(upload(user, publications="id,score\nQ1,1\n"))


def test_a_preview_that_a_colleague_has_overtaken_is_not_imported(http, user):
    upload(user, publications=f"id,score\n{DUST},0.1\nNew,1\n")
    with signed_in(http, "Colleague") as colleague:
        upload(colleague, publications=f"id,score\n{DUST},0.4\n")
        colleague.send("upload/confirm")
    assert "Nothing was imported" in notice(user.send("upload/confirm"))
    assert http.service.store.snapshot().publications[DUST].score == 0.4
    assert "The files are imported" in notice(user.send("upload/confirm"))


def test_replacing_most_of_the_data_needs_a_second_yes(http, user):
    upload(user, flat="researcher_id,publication_id,score\nada,P1,1\n")
    assert "Yes, delete this much" in shown(user.send("upload/options", mirror=True))
    assert "Tick the box" in notice(user.send("upload/confirm"))
    user.send("upload/confirm", force=True)
    assert set(http.service.store.snapshot().researchers) == {"ada"}


def test_a_match_is_rejected_reopened_and_confirmed_and_no_answer_is_overwritten(http, user):
    upload(user, scopus=SCOPUS, grades=GRADES)
    page = user.send("upload/confirm")
    assert page.url.path == "/desk/review"
    [proposal] = set(re.findall(r'name="ticked" value="([^"]+)"', page.text))
    with signed_in(http, "Colleague") as colleague:
        assert "1 proposal is rejected" in notice(colleague.send("review", rejected=proposal))
    assert "Nothing was changed" in notice(user.send("review", confirmed=proposal))
    user.send("review", proposed=proposal, **{f"was-{proposal}": "rejected"})
    user.send("review", ticked=[proposal], status="confirmed")
    assert "Prisms" in shown(user.open("person", id="bo"))
    assert "Di Idle" in shown(user.open("review", tab="unpublished"))


def test_an_export_without_grades_is_offered_an_estimate(user):
    upload(user, scopus=SCOPUS)
    page = user.send("upload/options", match_names=True)
    assert "<button>Estimate missing grades from citations and journals</button>" in page.text
    page = user.send("upload/options", estimate_scores=True, match_names=True, years="2010-2014")
    assert "1 clear name match is accepted" in shown(page)
    assert "1 grade is estimated from citations" in shown(user.send("upload/confirm"))
    assert "of the institution ≈" in shown(user.open("person", id="ada"))


def test_a_confirmed_match_says_when_its_publication_still_lacks_a_grade(user):
    upload(user, scopus=SCOPUS)
    user.send("upload/confirm")
    assert "Held back for want of a grade" in notice(user.send("review/clear", count=1))


def test_uploads_have_the_limit_of_the_command_line_and_not_of_the_api(serving, monkeypatch):
    with serving(service={"max_body_bytes": 2000}) as http, signed_in(http) as user:
        staff = "id\n" + "".join(f"person{number}\n" for number in range(1000))
        assert "Confirm the import" in shown(upload(user, staff=staff))
        assert user.send("decide", note="x" * 2000).status_code == 413
        monkeypatch.setattr(limits, "FILE_BYTES", 1000)
        monkeypatch.setattr(http.service, "isolated", lambda read: read)  # where that is seen
        assert "is larger than" in shown(upload(user, staff=staff))


def test_files_stay_in_their_folder_and_do_not_linger(serving):
    with serving() as http, signed_in(http) as user:
        names = ["../../staff.csv", "C:\\x\\staff.csv", ".."]
        user.send("upload", files=[("files", (name, b"id\nel\n")) for name in names])
        assert waiting(http) == ["file", "staff (2).csv", "staff.csv"]
    with serving() as http:
        assert waiting(http) == []
        with signed_in(http) as user:
            upload(user, staff="id\nel\n")
            user.send("sign-out")
            assert waiting(http) == []
        with signed_in(http) as user:
            upload(user, staff="id\nel\n")
            [session] = (key for name, key in user.http.cookies.items() if "session" in name)
            timer = http.desk.uploads.of(session).expiry
            assert (waiting(http), timer.is_alive(), timer.interval) == (
                ["staff.csv"],
                True,
                14_400,
            )
            timer.function(*timer.args)
            assert waiting(http) == []


def test_a_file_that_the_inbox_rejected_opens_with_its_problems(serving, tmp_path):
    (inbox := tmp_path / "inbox").mkdir()
    (inbox / "publications.csv").write_text("id,score\nQ1,boh\n")
    with serving(service={"inbox": inbox}) as http, signed_in(http) as user:
        [rejection] = eventually(http.service.rejected)
        assert "publications.csv" in shown(user.open("upload"))
        assert "1 problem stops" in shown(user.send("upload/rejected", id=rejection.id))
        assert user.send("upload/rejected", id="../../coshare.db").status_code == 404


def test_each_rejected_entry_opens_its_own_files_and_no_link_is_followed(serving, tmp_path):
    shelves = [tmp_path / "inbox" / "rejected" / f"2025010{day}T000000.000000Z" for day in "1234"]
    for shelf in shelves:
        shelf.mkdir(parents=True)
    (shelves[0] / "publications.csv").write_text("id,score\nQ1,older\n")
    (shelves[1] / "publications.csv").write_text("id,score\nQ1,newer\n")
    (shelves[2] / "batch").mkdir()
    (shelves[2] / "batch" / "publications.csv").write_text("id,score\nQ1,nested\n")
    (shelves[3] / "link.csv").symlink_to(shelves[0] / "publications.csv")
    with serving(service={"inbox": tmp_path / "inbox"}) as http, signed_in(http) as user:
        link, *others = re.findall(r'name="id" value="([^"]+)"', user.open("upload").text)
        assert "That is a link" in notice(user.send("upload/rejected", id=link))
        for entry, score in zip(others, ("nested", "newer", "older"), strict=True):
            assert score in shown(user.send("upload/rejected", id=entry))
