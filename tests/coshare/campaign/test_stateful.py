"""Any mix of actions and undos leaves the graph of a fresh store given only what still stands."""

from contextlib import ExitStack
from dataclasses import replace
from itertools import count

from hypothesis import HealthCheck, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    rule,
    run_state_machine_as_test,
)

from coshare.assessment.budget.records import budget_from
from coshare.campaign import (
    approvals,
    budgets,
    claim_answers,
    claims,
    corrections,
    decisions,
    grades,
    rankings,
    users,
)
from coshare.campaign.choices import apply_choice
from coshare.campaign.core.log import entries, rows_of, undone
from coshare.campaign.deliveries import import_delivery
from coshare.campaign.directing import DirectorChange, apply_change
from coshare.campaign.requirements import set_requirements
from coshare.campaign.scenarios.actions import add_changes, adopt_scenario
from coshare.campaign.scenarios.supposed import Supposed
from coshare.campaign.settings import set_profile
from coshare.campaign.undo import undo
from coshare.campaign.verdicts import settle
from coshare.errors import InputError
from coshare.graph_store.model import Dataset
from coshare.graph_store.office import Assumption, Filed, Office
from coshare.graph_store.opening import open_store
from coshare.ingest.derivation.following import own_tables
from coshare.ingest.reading import read, read_records
from coshare.ingest.review import proposals
from coshare.ingest.topics import OWN_TABLES
from tests.coshare.campaign.support import ANNA, EXPORT, OPTIONS, PAPERS, RULES, STAFF, graph
from tests.coshare.ingest.samples import deliver, save
from tests.support.writing import update

FILES = {
    "staff": STAFF,
    "staff-later": STAFF.replace("C,BETANI ANNA,Law", "C,GAMMANI LIA,Art\nD,DELTANI UGO,Law"),
    "staff-fewer": STAFF.replace("B,BETANI ANNA,Art\n", ""),
    "papers": PAPERS,
    "papers-later": PAPERS.replace("A,P4,0.4,Four", "B,P6,1,Six").replace("P3,0.4", "P3,0.7"),
    "scopus": EXPORT,
    "scopus-later": EXPORT.replace("E3,", "E4,").replace("2012,1", "2012,0.7"),
    "initials": EXPORT.replace("Mario (11)", "M."),
    "namesake": EXPORT.replace('"Alfani, Mario (11);', '"Alfani, Massimo (12);'),
    "scores": "id,score\nP2,0.1\nP3,1\nE1,0.4\nE4,0.1\nN1,1\n",
    "publications": "id,score,title,doi\nP7,1,Seven seas,10.1/a\nP8,0.4,Seven seas,10.1/a\n",
    "scores-by-doi": "doi,score\n10.1/a,0.7\n10.1/b,0.1\n",
    "decisions": "id,decision\nP2,ineligible\nP3,exclude\n",
    "reviews": "id,grade,reviewer\nP1,B,\nP2,B,\nP2,A,Reader A\nP3,C+,\n",
    "revisioni": "id,grade\nE1,A\nE2,A\nE3,C\n",
    "chances": "id,class,probability\nP2,A,60%\nP2,C,40%\n",
    "assumptions": "assumption,value\nhit_rate,0.7\n",
    "journals": "issn,percentile\n0028-0836,99\n",
    "panel": "id,awarded\nP2,B\nP3,A\nE2,C\n",
    "marks": "id,score\nP1,?\nP4,A/B\nE1,B+\n",
}
DELIVERIES = st.one_of(
    st.tuples(st.sampled_from(sorted(FILES))),
    st.tuples(
        st.sampled_from(["staff", "staff-later"]),
        st.sampled_from(["papers", "papers-later", "scopus", "scopus-later", "initials"]),
    ),
)
PEOPLE = st.sampled_from("ABCD")
PICK = st.integers(0, 50)
SCORES = st.sampled_from([0.1, 0.7, 1])
MARKS = st.sampled_from(["Eccellente", "Discreto+", "Elevato/Discreto"])

ANSWERS = st.sampled_from(["accept", "add", "decline", "withdraw"])


class Campaign(RuleBasedStateMachine):
    def __init__(self, location):
        super().__init__()
        self.opened, self.deliveries = ExitStack(), {}
        self.store = self.opened.enter_context(open_store(location))

    def teardown(self):
        self.opened.close()

    def attempt(self, action, *arguments, **flags):
        """An action may be refused, and must then leave no trace."""
        before = self.store.snapshot(), self.store.archive("overlay")
        try:
            return action(self.store, *arguments, **flags)
        except InputError:
            assert (self.store.snapshot(), self.store.archive("overlay")) == before
            return None

    def take(self, delivery, mirror=False):
        effect = self.attempt(import_delivery, delivery, ANNA, replace=mirror, force=True)
        if effect and effect.entry:
            self.deliveries[effect.entry.number] = delivery, mirror

    def product(self, pick):
        ids = sorted(self.store.snapshot().publications) or ["none"]
        return ids[pick % len(ids)]

    @initialize(papers=st.sampled_from(["papers", "scopus"]), match_names=st.booleans())
    def begin(self, papers, match_names):
        self.import_files(("staff", papers), False, match_names)

    @rule(names=DELIVERIES, mirror=st.booleans(), match_names=st.booleans())
    def import_files(self, names, mirror, match_names):
        paths = [save(f"{name}.csv", FILES[name]) for name in names]
        self.take(deliver(*paths, match_names=match_names), mirror and len(names) > 1)

    @rule(name=st.sampled_from(["staff", "staff-fewer", "papers-later", "scopus-later"]))
    def import_whole_list(self, name):
        whole = frozenset(["researchers" if name.startswith("staff") else "publications"])
        self.take(read([save(f"{name}.csv", FILES[name])], replace(OPTIONS, whole=whole)))

    @rule(pick=PICK, person=PEOPLE)
    def choose(self, pick, person):
        rows = [Filed(self.product(pick), person)]
        if "Art" in self.store.departments():
            self.attempt(apply_choice, RULES, ANNA, "Art", rows)

    @rule(pick=PICK, person=PEOPLE, score=SCORES | MARKS, new=st.booleans())
    def post(self, pick, person, score, new):
        row = {"researcher_id": person, "publication_id": "N1" if new else self.product(pick)}
        tables = {
            "authorships": [row],
            "publications": [{"id": row["publication_id"], "score": score}],
        }
        self.take(read_records(tables, OPTIONS))

    @rule(pick=PICK, mark=MARKS, reviewer=st.sampled_from([None, "Reader A"]))
    def post_review(self, pick, mark, reviewer):
        row = {"publication_id": self.product(pick), "grade": mark, "reviewer": reviewer}
        self.take(read_records({"reviews": [row]}, OPTIONS))

    @rule(pick=PICK, status=st.sampled_from(["confirmed", "confirmed", "rejected", "proposed"]))
    def judge(self, pick, status):
        if found := proposals(self.store.snapshot(), None):
            self.attempt(settle, ANNA, {found[pick % len(found)].id: status}, OPTIONS)

    @rule(pick=PICK, score=st.none() | SCORES | MARKS | st.just("?"))
    def grade(self, pick, score):
        self.attempt(grades.grade, RULES, ANNA, self.product(pick), score)

    @rule(pick=PICK, reviewer=st.sampled_from(["Reader A", "Reader B"]), mark=st.none() | MARKS)
    def review(self, pick, reviewer, mark):
        action, *given = (grades.review, mark) if mark else (grades.withdraw_review,)
        self.attempt(action, RULES, ANNA, self.product(pick), *given, reviewer)

    @rule(pick=PICK, chances=st.sampled_from([None, {"Eccellente": 0.5, "Discreto": 0.5}]))
    def state_chances(self, pick, chances):
        self.attempt(grades.set_chances, RULES, ANNA, self.product(pick), chances)

    @rule(hit_rate=st.sampled_from([None, 0.5, 0.8]))
    def assume(self, hit_rate):
        rows = [Assumption("hit_rate", hit_rate)] if hit_rate else []
        self.attempt(grades.assume, RULES, ANNA, rows, whole=True)

    @rule(pick=PICK, awarded=st.sampled_from(["Elevato", "Limitato", ""]))
    def award(self, pick, awarded):
        cells = {"awarded": awarded}
        self.attempt(corrections.correct_publication, ANNA, OPTIONS, self.product(pick), cells)

    @rule(pick=PICK, ruling=st.sampled_from(["pin", "exclude", "ineligible", "eligible", None]))
    def decide(self, pick, ruling):
        action = (decisions.decide, ruling) if ruling else (decisions.lift, None)
        self.attempt(action[0], RULES, ANNA, self.product(pick), action[1])

    @rule(person=PEOPLE, cells=st.sampled_from([{"quota": 1}, {"name": "Ugo Deltani"}]))
    def correct_person(self, person, cells):
        add = person not in self.store.snapshot().researchers
        self.attempt(corrections.correct_researcher, ANNA, OPTIONS, person, cells, add=add)

    @rule(pick=PICK, person=PEOPLE, add=st.booleans())
    def correct_product(self, pick, person, add):
        key, cells = ("P6", {"score": 0.7}) if add else (self.product(pick), {"year": 2020})
        self.attempt(
            corrections.correct_publication,
            ANNA,
            OPTIONS,
            key,
            cells,
            add=add,
            authors=[person] * add,
        )

    @rule(pick=PICK, person=PEOPLE, exists=st.booleans())
    def correct_authorship(self, pick, person, exists):
        self.attempt(corrections.set_authorship, ANNA, person, self.product(pick), exists=exists)

    @rule(pick=PICK, doi=st.sampled_from(["10.1/a", "10.1/b", ""]))
    def correct_doi(self, pick, doi):
        self.attempt(
            corrections.correct_publication, ANNA, OPTIONS, self.product(pick), {"doi": doi}
        )

    @rule(pick=PICK, person=st.none() | PEOPLE)
    def lift_corrections(self, pick, person):
        ids = {"researcher_id": person} if person else {"publication_id": self.product(pick)}
        self.attempt(corrections.lift_corrections, ANNA, **ids)

    @rule(person=PEOPLE, kind=st.sampled_from(["without", "transfers", "mergers"]))
    def suppose(self, person, kind):
        changes = {"without": [person], "transfers": {person: "Law"}, "mergers": {"Law": "Art"}}
        self.attempt(add_changes, ANNA, RULES, "plan", Supposed(**{kind: changes[kind]}))

    @rule()
    def adopt(self):
        self.attempt(adopt_scenario, ANNA, RULES, "plan")

    @rule(name=st.sampled_from(["staff-later", "papers-later", "scopus-later"]), person=PEOPLE)
    def adopt_files(self, name, person):
        delivery = deliver(save(f"{name}.csv", FILES[name]))
        self.attempt(add_changes, ANNA, RULES, name, Supposed(files=delivery, without=[person]))
        effect = self.attempt(adopt_scenario, ANNA, RULES, name)
        if effect and effect.entry.action == "import":
            self.deliveries[effect.number] = delivery, False

    @rule(amount=st.sampled_from([None, 100, 200]))
    def keep_a_budget(self, amount):
        if amount:
            budget = budget_from("B", {"sum": amount, "parts": [{"by": "staff"}]})
            self.attempt(budgets.set_budget, ANNA, budget)
        else:
            self.attempt(budgets.remove_budget, ANNA, "B")

    @rule(members=st.sampled_from([2, 12]))
    def require_of_committees(self, members):
        self.attempt(set_requirements, RULES, ANNA, {"members": members})

    def own(self, person, pick):
        """A person's products, from one of them on."""
        ids = sorted(key for name, key in self.store.snapshot().authorships if name == person)
        return ids[pick % len(ids) :] if ids else []

    @rule(person=PEOPLE, pick=st.none() | PICK)
    def rank(self, person, pick):
        ids = None if pick is None else self.own(person, pick)[::-1]
        if outcome := self.attempt(rankings.rank, RULES, ANNA, person, ids):
            assert outcome.cost == 0

    @rule(person=PEOPLE, pick=PICK, answer=st.none() | ANSWERS, missing=st.booleans())
    def report(self, person, pick, answer, missing):
        if missing:
            self.attempt(claims.report_missing, ANNA, person, f"Work {pick}")
        elif own := self.own(person, pick):
            self.attempt(claims.report_not_theirs, ANNA, person, own[0])
        if answer:
            self.answer_a_report(pick, answer)

    @rule(pick=PICK, answer=ANSWERS)
    def answer_a_report(self, pick, answer):
        if not (found := claims.claims_in(self.store.snapshot().office)):
            return
        claim = found[pick % len(found)]
        if answer == "withdraw":
            self.attempt(claims.withdraw_claim, ANNA, claim.number)
        elif answer == "decline":
            self.attempt(claim_answers.decline_claim, ANNA, claim.number, "No")
        else:
            product = ("P6", {"score": 0.7}) if answer == "add" else (self.product(pick),)
            given = product if claim.kind == "missing" else ()
            self.attempt(claim_answers.accept_claim, ANNA, OPTIONS, claim.number, *given)

    @rule(pick=PICK, person=PEOPLE, kind=st.sampled_from(DirectorChange._fields))
    def direct(self, pick, person, kind):
        key = self.product(pick)
        change = DirectorChange(**{kind: (key, person) if kind == "add" else key})
        self.attempt(apply_change, RULES, ANNA, "Art", change)

    @rule(department=st.sampled_from(["Art", "Law"]))
    def approve_or_reopen(self, department):
        if outcome := self.attempt(approvals.approve, RULES, ANNA, department):
            assert outcome.after.submissions == outcome.before.submissions
        elif outcome := self.attempt(approvals.reopen, RULES, ANNA, department):
            assert outcome.cost <= 0

    @rule(department=st.sampled_from(["Art", "Law"]))
    def give_or_take_a_role(self, department):
        if not self.attempt(users.add_user, ANNA, "head", "director", department):
            self.attempt(users.remove_user, ANNA, "head")

    @rule(pick=PICK)
    def undo_any(self, pick):
        log = entries(self.store.snapshot().office)
        self.attempt(undo, ANNA, log[pick % len(log)].number)

    @rule(pick=PICK)
    def undo_an_import(self, pick):
        numbers = sorted(self.deliveries)
        self.attempt(undo, ANNA, numbers[pick % len(numbers)])

    @invariant()
    def equals_a_fresh_store(self):
        office = self.store.snapshot().office
        gone = undone(office)
        standing = [
            it for it in reversed(entries(office)) if not it.undoes and it.number not in gone
        ]
        tables = dict.fromkeys(OWN_TABLES, frozenset())
        for name, rows in (item for entry in standing for item in rows_of(entry).items()):
            tables[name] = tables[name] - rows.removed | rows.added
        tables = Office(**tables | {"settings": office.settings})
        assert own_tables(office) == tables
        with open_store(f"fresh-{next(NUMBERS)}.db") as fresh:
            update(fresh, lambda _: Dataset(office=tables))
            for entry in standing:
                if entry.number in self.deliveries:
                    delivery, mirror = self.deliveries[entry.number]
                    # The office's rows are there already, as the later entries have left them.
                    records = replace(delivery.records, office={})
                    import_delivery(
                        fresh, replace(delivery, records=records), ANNA, replace=mirror, force=True
                    )
            # The office's own records are in the graph even where no delivery stands.
            set_profile(fresh, ANNA, RULES, institution="Fresh")
            assert graph(self.store) == graph(fresh)


NUMBERS = count()


def test_the_graph_is_always_that_of_what_stands(store_location, request):
    neo4j = request.getfixturevalue("neo4j") if "://" in store_location else None

    def begin():
        if neo4j:
            neo4j.wipe()
        return Campaign(store_location if neo4j else f"store-{next(NUMBERS)}.db")

    effort = settings(
        max_examples=6 if neo4j else 40,
        stateful_step_count=20,
        deadline=None,
        derandomize=True,
        database=None,
        suppress_health_check=list(HealthCheck),
    )
    run_state_machine_as_test(begin, settings=effort)
