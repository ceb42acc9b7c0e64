"""Proven bounds on the values in open pieces. They hold whatever is sampled.

Start at `tightening`, which begins with the `simple` bounds and chooses between two moves:

    branching    bounds one agent, by a tree over who arrives before it
      rivals       chooses whom to branch on
    regions      bounds many agents, by solving exactly the game around one of them
      relaxation   makes that game, so that its values err on a known side
      narrowing    chooses what the relaxation keeps, so that elimination can solve it

All of these need submodularity. A pooled game has only the bounds of `game.ranges`.
"""
