"""A store that names one person in every place that it can, and ways to search all of its bytes."""

import binascii
import sqlite3
import zlib
from base64 import b64decode
from contextlib import closing, suppress
from dataclasses import replace
from pathlib import Path
from zipfile import ZipFile, is_zipfile

from coshare.campaign.approvals import approve
from coshare.campaign.claim_answers import accept_claim
from coshare.campaign.claims import report_missing
from coshare.campaign.core.identities import Identity, bind
from coshare.campaign.core.log import Editor
from coshare.campaign.rankings import rank
from coshare.campaign.users import add_user
from coshare.graph_store.opening import open_store
from coshare.ingest.review import proposals
from tests.coshare.campaign.support import OPTIONS, RULES
from tests.coshare.ingest.samples import save
from tests.graph_store.samples import failed_run
from tests.support.commands import invoke

ID, NAME, LOGIN = "A4711", "Quintilia Zorzettò", "qz.2020@uni.example"
ORCID, SCOPUS = "0000-0002-1825-0097", "57000000042"
TRACES = ID, "quintilia", "zorzett", ORCID, SCOPUS, LOGIN, "maidenly", "via segreta", "on leave"
TRACES += ("subject-qz",)
"""What identifies them, with an earlier surname, an address, a note, and their sign-in account."""
CLERK = "clerk@uni.example"

HEADER = "id,name,department,orcid,login\n"
OTHERS = "B2,Bruno Betani,Art,,bb@uni.example\nC3,Carla Gammi,Law,,\nD4,Dario Deltani,Law,,\n"
STAFF = f"{HEADER}{ID},Quintilia Maidenly,Art,{ORCID},{LOGIN}\n{OTHERS}"
PAPERS = f"""researcher_id,publication_id,score,title,year,preference
{ID},P1,1,Comets,2012,1
{ID},P2,0.7,Quasars,2012,2
B2,P2,0.7,Quasars,2012,
{ID},P3,0.4,Dust,2012,
B2,P4,0.4,Lenses,2012,
C3,P5,0.7,Torts,2012,
C3,P2,0.7,Quasars,2012,
D4,P6,0.1,Deeds,2012,
"""
EXPORT = f"""EID,Author full names,Title,Year,score,Authors with affiliations
E1,"Zorzetto, Quintilia ({SCOPUS}); Betani, Bruno (57000000002)",Tides,2012,1,\
"Zorzetto Q., Via Segreta 1; Betani B., Art"
E2,"Zorzetto, Q. ({SCOPUS}); Outsider, Any (57000000009)",Winds,2013,0.7,
E3,"Gammi, Carla (57000000003)",Wills,2013,0.4,
"""


def bring(*flags, **files):
    return invoke("import", *(save(f"{it}.csv", text) for it, text in files.items()), *flags)


def rich_store(location):
    bring(staff=STAFF, papers=PAPERS)
    invoke("compute")
    invoke("correct", "researcher", ID, f"name={NAME}", "quota=3", "--note", "On leave in 2013")
    bring(scopus=EXPORT)
    with open_store(location) as store:
        found = [it.id for it in proposals(store.snapshot(), kind="author")]
    invoke("matches", *(word for key in found for word in ("--confirm", key)))
    bring(committees=f"committee,researcher_id,coordinator\nOptics,{ID},yes\nOptics,B2,\n")
    bring(indicators=f"researcher_id,indicator,value\n{ID},h-index,17\nB2,h-index,9\n")
    invoke("decide", "pin", "P3", ID, "--note", "Wanted, as she is on leave")
    invoke("decide", "exclude", "P6", "--note", f"ZORZETTO QUINTILIA ({LOGIN}) objects")
    invoke("review", "add", "P5", "Elevato", "--reviewer", NAME)
    invoke("review", "add", "P1", "Elevato", "--reviewer", "Reader Secret")
    reviews = "".join(f"P{1 + n % 6},Elevato,Reader {n}\n" for n in range(120))
    bring(**{f"reviews_{ID}": f"publication_id,grade,reviewer\n{reviews}P4,Eccellente,{NAME}\n"})
    invoke("share", "--researcher", ID, "--researcher", "B2")
    invoke("scenario", "add", "Without Zorzetto", "--without", ID, "--transfer", "D4=Art")
    hire = f"researcher_id,publication_id,score,title,year\n{ID},P9,1,Later,2013\n"
    invoke("scenario", "add", "More", save("Zorzetto more.csv", hire))
    _answer(location)
    invoke("compute")
    invoke("keep", "Before Zorzetto left")
    bring(filed=f"publication_id,researcher_id\nP1,{ID}\nP2,B2\nP5,C3\n")
    bring("--by", NAME, scores="id,score\nP4,0.7\n")
    invoke("compute")
    with open_store(location) as store:
        settings = store.results().run.settings
        store.record_failure(replace(failed_run(4), settings=settings, error=f"Bad {ID}"), 30)


def _answer(location):
    """Roles, a ranking, two reports and an approval, each by a verified login."""
    her, clerk = Editor(NAME, login=LOGIN), Editor("Cleo Clerici", login=CLERK)
    with open_store(location) as store:
        for login in (CLERK, LOGIN):
            add_user(store, Editor("Root"), login, "office")
            bind(store, Identity(login, "https://login.uni.example", f"subject-{login[:2]}"))
        rank(store, RULES, her, ID, ["P2", "P1"])
        for title in ("Lost", "Found"):
            claim = report_missing(store, her, ID, title, 2013, note="Written while on leave")
        accept_claim(store, clerk, OPTIONS, claim.number, "N1", {"score": "Limitato"}, "Done")
        approve(store, RULES, clerk, "Art")


def left_in(text, traces=TRACES):
    """Each trace that a text has, with what is around it."""
    text = text.lower()
    places = {it: text.find(it.lower()) for it in traces}
    return {it: text[max(at - 150, 0) : at + 80] for it, at in places.items() if at >= 0}


def _opened(value):
    """A stored value as text, decompressed if it is an archive."""
    with suppress(zlib.error, binascii.Error, TypeError, ValueError):
        return zlib.decompress(value if type(value) is bytes else b64decode(value)).decode()
    return str(value)


def bytes_of_sqlite(location):
    """Every value of every table, and the raw bytes of the file and of those beside it."""
    path = Path(location)
    raw = [it.read_bytes().decode("latin-1") for it in path.parent.glob(f"{path.name}*")]
    with closing(sqlite3.connect(location)) as connection:
        tables = connection.execute("SELECT name FROM sqlite_master WHERE type = 'table'")
        rows = [
            it
            for (name,) in tables.fetchall()
            for it in connection.execute(f"SELECT * FROM {name}")
        ]
    return "\n".join([*(_opened(value) for row in rows for value in row), *raw]).lower()


def bytes_of_neo4j(neo4j):
    found = neo4j.run("MATCH (n) RETURN properties(n)")
    found += neo4j.run("MATCH ()-[link]->() RETURN properties(link)")
    return "\n".join(_opened(value) for (it,) in found for value in it.values()).lower()


def bytes_of_folder(folder):
    texts = []
    for path in folder.rglob("*"):
        texts.append(str(path.relative_to(folder)))
        if path.is_file() and is_zipfile(path):
            with ZipFile(path) as workbook:
                texts += (workbook.read(it).decode() for it in workbook.namelist())
        elif path.is_file():
            texts.append(path.read_bytes().decode(errors="replace"))
    return "\n".join(texts)


def erase(called=ID, *flags):
    return invoke("person", "erase", called, "--yes", *flags)
