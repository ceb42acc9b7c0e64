"""The allocation game, and the flow that keeps a coalition's allocation optimal.

Start at `allocation.Game`, and ask `worth` what its coalitions are worth.

    allocation   the game, and the graph in which compiled code reads it
    pools        quotas that a group of agents shares
    limits       families of goods of which only so many may be taken
    matching     an optimal allocation, as a flow with dual prices
    coalition    how agents join and leave that allocation
    worth        what agents and coalitions are worth
    ranges       the least and the most that an agent can add under pooled quotas
    twins        interchangeable agents

Values sit on goods, so the sets of goods that a coalition can take form a matroid. With individual
quotas the game is also submodular: a marginal can only shrink as the coalition grows. With pools it
is not, since one agent's slots can make another's goods worth more.
"""
