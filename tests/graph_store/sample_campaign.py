"""A small campaign that puts something into every table and every kind of archive of a store.

To pin a format, run this with the commit that will be named for it. It needs Java and Maven:

LOGNAME=Office python -m tests.graph_store.sample_campaign tests/graph_store/format_N
"""

import json
import os
import shlex
import sqlite3
import sys
from contextlib import chdir, closing
from pathlib import Path
from tempfile import TemporaryDirectory

from coshare.assessment.rules import load_rules
from coshare.campaign.claims import report_missing
from coshare.campaign.core.identities import Identity, bind
from coshare.campaign.core.log import Editor
from coshare.campaign.rankings import rank
from coshare.graph_store.opening import open_store
from tests.graph_store.freeze import dump
from tests.support.commands import invoke
from tests.support.neo4j import account_of, own_server

RULES = "vqr-2020-2024"
TITLE = "On the tides of a made-up sea"
FILES = {
    "first/staff.csv": """id,name,department,sector,role,login,new_hire
A,ALFANI MARIO,Art,S1,PO,a@example.org,no
B,BETANI ANNA,Art,S1,PA,b@example.org,yes
C,BETANI ANNA,Law,S2,RU,,no
D,DELTANI UGO,Law,S2,PA,,no
E,EPSILONI EVA,Law,S2,PA,,no
""",
    "first/papers.csv": f"""researcher_id,publication_id,score,title,year,author_count,preference
A,P1,A,{TITLE},2022,2,1
A,P2,B,{TITLE.upper()},2022,2,2
B,P2,B,{TITLE.upper()},2022,2,
A,P3,C,Three,2021,3,
D,P3,C,Three,2021,3,
B,P4,?,Four,2023,1,
C,P5,C,Five,2023,1,
D,P6,B,Six,2024,1,
E,P7,D,Seven,2024,1,
A,P8,C,Eight,2020,1,
A,P9,C,Nine,2020,1,
A,P10,D,Ten,2020,1,
""",
    "first/committees.csv": """committee,researcher_id,coordinator,external,name
Doctorate,A,yes,no,
Doctorate,D,no,no,
Doctorate,X,no,yes,ZETANI ZOE
""",
    "first/means.csv": "sector,mean\nS1,0.6\nS2,0.5\n",
    "second/scopus.csv": """EID,Author full names,Title,Year,Cited by,ISSN
E1,"Alfani, Mario (11)",Eleven,2022,9,1234-5679
E2,"Betani, Anna (22)",Twelve,2022,2,
""",
    "second/journals.csv": "issn,percentile\n1234-5679,95\n",
    "second/indicators.csv": "department,indicator,value\nArt,students,100\nLaw,students,300\n",
    "hire.csv": "researcher_id,department,publication_id,score,year\nN,Law,N1,A,2024\n",
    "verdicts.csv": "kind,subject,candidate,status\nduplicate,P2,P1,confirmed\n",
    "filed.csv": "researcher_id,publication_id\nA,P1\nB,P4\nC,P5\nD,P6\n",
}
WORK = f"""
import first --rules {RULES}
import second --estimate-scores --match-names
assume hit_rate=0.7 correlation=0.2
review add P4 B+ --reviewer "Reader A"
review chances P5 B=60% C=40%
decide grade P8 B
decide pin P10 A --note "Agreed"
correct researcher D area=Social
compute
keep "First look"
show-run 1
person erase E --yes
import verdicts.csv
correct publication P6 awarded=A
committee requirements members=3
user add clerk@example.org --role office
share --department Art --url https://example.org
scenario add Hiring hire.csv --transfer B=Law
budget set Open --sum 1000 --part 70:shapley --part 30:students --floor 10%
budget set Settled --sum 500 --part 1:official
import filed.csv
approval give Law
"""
READINGS = """
export --out export
export --run 1 --out first-run
budget show Open --out open-budget
budget show Settled --out settled-budget
committee check --out committees
hindsight --out hindsight
matches --status all --out matches.csv
runs --trends trends.csv
"""
"""Commands that write what is stored as tables, and solve nothing that depends on a seed."""


def run(commands, location):
    for line in commands.strip().splitlines():
        invoke(*shlex.split(line), "--store", location)


def write(location):
    with TemporaryDirectory() as folder, chdir(folder):
        for name, text in FILES.items():
            Path(name).parent.mkdir(exist_ok=True)
            Path(name).write_text(text, encoding="utf-8")
        run(WORK, location)
    with open_store(location) as store:
        bind(store, Identity("a@example.org", "https://id.example.org", "subject-1", "2027-01-01"))
        rank(store, load_rules(RULES), Editor("Office"), "A", ["P9", "P3"])
        report_missing(store, Editor("Office"), "B", "Thirteen")
    run("compute\nbudget settle Settled", location)


def tables(location, commands=READINGS):
    """The lines of each CSV file that the commands write, by its path."""
    with TemporaryDirectory() as folder, chdir(folder):
        run(commands, location)
        files = sorted(Path().rglob("*.csv"))
        return {path.as_posix(): path.read_text("utf-8").splitlines() for path in files}


def pin(folder):
    """Write the campaign into a store of each kind, and keep each with the tables that it gives."""
    folder.mkdir()
    with TemporaryDirectory() as scratch, own_server(Path(scratch, "neo4j")) as server:
        os.environ["NEO4J_PASSWORD"] = server.password
        locations = {"embedded": str(Path(scratch, "coshare.db")), "neo4j": server.url}
        for kind, location in locations.items():
            write(location)
            text = json.dumps(tables(location), indent=1, ensure_ascii=False)
            (folder / f"{kind}.json").write_text(f"{text}\n", encoding="utf-8")
        (folder / "neo4j.cypher").write_text(dump(account_of(server)), encoding="utf-8")
        with closing(sqlite3.connect(locations["embedded"])) as connection:
            connection.execute("VACUUM INTO ?", [str(folder / "embedded.sqlite")])


if __name__ == "__main__":
    pin(Path(sys.argv[1]).absolute())
