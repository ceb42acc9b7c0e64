"""A small college whose files hold a duplicate, two namesakes and a paper known only by name."""

from coshare.campaign.core import selection
from coshare.campaign.core.log import Editor
from coshare.campaign.verdicts import settle
from coshare.ingest.review import proposals
from tests.coshare.ingest.samples import bring, deliver, options, save

OPTIONS, ANNA = options(), Editor("Anna")
RULES = OPTIONS.rules
TITLE = "On the tides of a made-up sea"

STAFF = "id,name,department\nA,ALFANI MARIO,Art\nB,BETANI ANNA,Art\nC,BETANI ANNA,Law\n"
PAPERS = f"""researcher_id,publication_id,score,title,year
A,P1,1,{TITLE},2012
A,P2,0.7,{TITLE.upper()},2012
B,P2,0.7,{TITLE.upper()},2012
A,P3,0.4,Three,2012
A,P4,0.4,Four,2012
C,P5,0.4,Five,2012
"""
EXPORT = f"""EID,Author full names,Title,Year,score
E1,"Alfani, Mario (11)",{TITLE},2012,1
E2,"Alfani, Mario (11); Betani, Anna (22)",{TITLE.upper()},2012,1
E3,"Betani, Anna (22); Deltani, Ugo (44)",Three,2012,0.4
"""


def load(store, *, replace=False, match_names=False, **files):
    """Each keyword is a CSV file's name without its extension."""
    paths = [save(f"{name}.csv", text) for name, text in files.items()]
    return bring(store, deliver(*paths, match_names=match_names), replace=replace, force=True)


def judge(store, candidate, status):
    """Decide the one match that has this candidate."""
    [match] = (it for it in proposals(store.snapshot(), None) if it.candidate == candidate)
    return settle(store, ANNA, {match.id: status}, OPTIONS)


def authors(store, publication_id):
    return "".join(
        sorted(name for name, key in store.snapshot().authorships if key == publication_id)
    )


def graph(store):
    """All that follows from the deliveries and the office's tables."""
    stored = store.snapshot()
    office = stored.office
    records = stored.researchers, stored.publications, stored.authorships, stored.seats
    return *records, office.for_run(), office.grades, office.matches, office.held


def logged(store):
    return [
        (it.by, it.action) for it in sorted(store.snapshot().office.log, key=lambda it: it.number)
    ]


def codes(effect):
    return [note.code for note in effect.notes]


def during_the_solve(monkeypatch, meanwhile):
    """Let somebody else write once, between a decision's check and its solve."""
    check = selection.refuse_new_conflicts

    def checked(*arguments):
        monkeypatch.setattr(selection, "refuse_new_conflicts", check)
        check(*arguments)
        meanwhile()

    monkeypatch.setattr(selection, "refuse_new_conflicts", checked)
