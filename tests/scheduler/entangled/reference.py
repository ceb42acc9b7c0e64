"""Make the university and estimate its values, with nothing of coshare's.

    python -m tests.scheduler.entangled.reference

rewrites the tables in this folder, in about a minute.

A coalition's best total is the sum, over the steps between scores, of the step times the number
of slots that it can fill with papers of at least that score. Kuhn's algorithm counts those slots
as researchers arrive. `check` confirms its marginal contributions against the definition, with
SciPy's assignment solver on every prefix of a few permutations.
"""

import csv
import random
from itertools import pairwise

import numpy as np
from numba import njit
from scipy.optimize import linear_sum_assignment
from scipy.sparse import csr_array

from tests.scheduler.entangled import FOLDER

RESEARCHERS, PAPERS, DEPARTMENTS, QUOTA = 360, 600, 6, 2
SCORES = 1.0, 0.7, 0.4, 0.0
PAIRS = 150_000
"""Of a permutation and its reverse."""


def make_papers():
    """(score, authors). Most co-authors sit near one another, and a few link distant fields."""
    chance, papers = random.Random(2026), []
    activity = [0.2 + chance.random() ** 3 * 3 for _ in range(RESEARCHERS)]
    for _ in range(PAPERS):
        (first,) = chance.choices(range(RESEARCHERS), activity)
        near = [(first + step) % RESEARCHERS for step in range(-9, 10)]
        (count,) = chance.choices(range(7), (10, 34, 26, 15, 8, 4, 3))
        authors = {first, *chance.choices(near, [activity[person] for person in near], k=count)}
        if chance.random() < 0.2:
            authors.add(chance.randrange(RESEARCHERS))
        papers.append((chance.choices(SCORES, (40, 30, 20, 10))[0], sorted(authors)))
    return papers


@njit
def augment(person, start, papers, holder, visited, mark):
    """Give the person one more paper, if need be one whose holder can find another."""
    for paper in papers[start[person] : start[person + 1]]:
        if holder[paper] < 0:
            holder[paper] = person
            return True
    for paper in papers[start[person] : start[person + 1]]:
        if visited[paper] < mark and holder[paper] != person:
            visited[paper] = mark
            if augment(holder[paper], start, papers, holder, visited, mark):
                holder[paper] = person
                return True
    return False


@njit
def filled_slots(order, start, papers):
    """How many each researcher adds on arrival. A failed search's papers stay marked."""
    holder, visited, mark = np.full(PAPERS, -1), np.zeros(PAPERS, np.int64), 1
    filled = np.zeros(RESEARCHERS)
    for person in order:
        while filled[person] < QUOTA and augment(person, start, papers, holder, visited, mark):
            filled[person] += 1
            mark += 1
    return filled


def marginals(layers, order):
    return sum(step * filled_slots(order, wants.indptr, wants.indices) for step, wants in layers)


def check(gain, layers, order):
    worths = []
    for size in range(RESEARCHERS + 1):
        slots = gain[np.repeat(order[:size], QUOTA)]
        worths.append(slots[linear_sum_assignment(slots, maximize=True)].sum())
    assert np.allclose(marginals(layers, order)[order], np.diff(worths), atol=1e-9)


def estimate(papers, members):
    """The mean and standard error of the marginals, added up over each row of members."""
    gain = np.zeros((RESEARCHERS, PAPERS))
    for paper, (score, authors) in enumerate(papers):
        gain[authors, paper] = score
    layers = [(high - low, csr_array(gain >= high)) for high, low in pairwise(SCORES)]
    chance, total, squares = np.random.default_rng(2026), 0.0, 0.0
    for _ in range(3):
        check(gain, layers, chance.permutation(RESEARCHERS))
    for _ in range(PAIRS):
        order = chance.permutation(RESEARCHERS)
        seen = members @ (marginals(layers, order) + marginals(layers, order[::-1].copy())) / 2
        total, squares = total + seen, squares + seen**2
    mean = total / PAIRS
    return mean, np.sqrt(np.maximum(squares / PAIRS - mean**2, 0) / PAIRS)


def write(name, header, rows):
    with (FOLDER / name).open("w", newline="", encoding="utf-8") as file:
        csv.writer(file, lineterminator="\n").writerows([header.split(), *rows])


def main():
    papers = make_papers()
    people = [f"R{number:03}" for number in range(RESEARCHERS)]
    department = np.arange(RESEARCHERS) * DEPARTMENTS // RESEARCHERS
    departments = [f"D{number}" for number in range(DEPARTMENTS)]
    members = np.vstack([np.eye(RESEARCHERS), department == np.arange(DEPARTMENTS)[:, np.newaxis]])
    figures = np.transpose(estimate(papers, csr_array(members)))
    rows = [
        (name, f"{mean:.9f}", f"{error:.9f}")
        for name, (mean, error) in zip(people + departments, figures, strict=True)
    ]
    write(
        "researchers.csv",
        "id department",
        zip(people, np.take(departments, department), strict=True),
    )
    lists = [(score, " ".join(people[a] for a in authors)) for score, authors in papers]
    write("papers.csv", "score authors", lists)
    write("expected.csv", "name shapley std_error", rows)


if __name__ == "__main__":
    main()
