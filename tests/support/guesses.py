"""A university whose grades are guesses, small enough for its forecast to be worked out by hand.

Everyone files one product. In Law, a1 chooses between `sure`, a known 3*, and `toss`, which is a
4* or a 1* as a coin falls, and a2 has `likely`, a 4* three times in four and otherwise a 3*.
In Physics, b1 has an awarded 2*, and b2 to b6 each a coin between 4* and 3*.
"""

from dataclasses import replace

from coshare.assessment.division import solve
from coshare.assessment.rules.model import Rules
from coshare.assessment.scoring import under_rules
from coshare.assessment.settings import Settings
from coshare.graph_store.model import Publication, Researcher
from coshare.graph_store.office import Filed, Office
from tests.graph_store.samples import dataset

STARS = Rules("stars", 1, classes={"4*": 4, "3*": 3, "2*": 2, "1*": 1})
COINS = {f"coin{number}": f"b{number}" for number in range(2, 7)}
AUTHORS = {"sure": "a1", "toss": "a1", "likely": "a2", "known": "b1", **COINS}
FILED = Office(filed=frozenset({Filed("toss", "a1"), Filed("known", "b1")}))


def guess(key, chances):
    return Publication(key, 0.0, f"On {key}", chances=chances, grade_source="chances")


def guessed_university(office=None):
    people = sorted(set(AUTHORS.values()))
    data = dataset(
        [Researcher(key, key.upper(), "Law" if key < "b" else "Physics") for key in people],
        [
            Publication("sure", 3.0, "On sure", merit_class="3*"),
            guess("toss", '{"4*": 0.5, "1*": 0.5}'),
            guess("likely", '{"4*": 0.75, "3*": 0.25}'),
            replace(guess("known", '{"4*": 1.0}'), awarded="2*"),
            *(guess(key, '{"4*": 0.5, "3*": 0.5}') for key in COINS),
        ],
        [(author, key) for key, author in AUTHORS.items()],
    )
    return under_rules(replace(data, office=office or Office()), STARS)


def guessed_results(office=None, **settings):
    return solve(guessed_university(office), Settings(STARS, **settings)).results
