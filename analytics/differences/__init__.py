"""How the values of two games differ, far more closely than either is known.

comparing   the change of every agent and group, and the second game's values from it
paired      marginal contributions in both games along the same permutations
slots       a control variate for those, from the slots that each agent brings to its pool
survey      their tallies, drawn until every change is accurate

docs/sampling.md has the method.
"""
