"""Proven bounds, and the sampling that rests on them.

simple               the bounds that cost next to nothing
tightening           which of the next two to run, and for whom
branching, rivals    one agent's bounds, from a tree over who arrives before it
regions              many agents' bounds, from a `relaxation` that `narrowing` makes solvable
leaves, followup     estimates for the neediest agents, from their trees' undecided leaves
"""
