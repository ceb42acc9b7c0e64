"""How the values of two games differ, far more closely than either is known.

Start at `comparing.compare`.

    comparing   the change of every agent and group, and the second game's values from it
    paired      marginal contributions in both games along the same permutations
    slots       a control variate for those, from the slots that each agent brings to its pool
    survey      their tallies, drawn until every change is accurate

Both games are walked along the same permutations of everyone in either, with the same rounding. The
difference of an agent's two marginals is then nearly always 0, so it needs far fewer samples than
either value. A value in the second game is the first game's plus the change, so its interval may be
twice as wide as a run's.

An agent's change has a confidence sequence on a proven range. A group's rests on an assumed range,
and is the one interval of the solver without a proof: `survey` says why.
"""
