"""Small campaigns whose grades are guesses, and every way in which the panel could grade them."""

import json
import math
import random
from dataclasses import replace
from itertools import product

from coshare.assessment.scoring import under_rules
from tests.support.filings import described, random_campaign

CLASSES = {"Top": 1.0, "Good": 0.5, "Fair": 0.2, "Poor": 0.0}


def guessed_campaign(seed, guesses=4, campaign=random_campaign, **size):
    """A campaign under its rules, and by id the chance of each score of some of its products."""
    dataset, rules = campaign(seed, **size)
    rules, chance, stated = replace(rules, classes=CLASSES), random.Random(f"guesses {seed}"), {}
    for key in chance.sample(sorted(dataset.publications), guesses):
        names = chance.sample(sorted(CLASSES), chance.choice((2, 2, 3)))
        cuts = [0, *sorted(chance.sample(range(1, 100), len(names) - 1)), 100]
        chances = {name: (cuts[n + 1] - cuts[n]) / 100 for n, name in enumerate(names)}
        dataset = described(dataset, key, chances=json.dumps(chances), grade_source="chances")
        stated[key] = {CLASSES[name]: it for name, it in chances.items()}
    return under_rules(dataset, rules), rules, stated


def all_gradings(dataset, stated):
    """Each way to grade all the products, as its probability and the score of each by id."""
    known = {key: item.score for key, item in dataset.publications.items()}
    for drawn in product(*(chances.items() for chances in stated.values())):
        scores = dict(zip(stated, (score for score, _ in drawn), strict=True))
        yield math.prod(chance for _, chance in drawn), known | scores


def mean_and_std(outcomes):
    """The mean and the standard deviation of outcomes, each a probability and a number."""
    outcomes = list(outcomes)
    mean = sum(chance * number for chance, number in outcomes)
    return mean, math.sqrt(sum(chance * (number - mean) ** 2 for chance, number in outcomes))
