"""The sampler for pooled quotas. Start at `arrivals.Arrivals`.

    arrivals   marginal contributions along random permutations, with the values rounded at random
    flow       an optimal allocation that agents only ever join, which is what makes it fast
    search     the augmenting paths that keep that allocation optimal
    places     where an agent comes among its pool and among its rivals: its two *circles*
    controls   control variates, from those places

A newcomer's goods may beat those that its pool pays for, so joining can give a good up. Each node
has a dual price, which is one of the levels, and four things keep a join cheap:

- A newcomer takes its best free goods at once, for as long as the prices show that no search would
  find better ones.
- A search follows only arcs between nodes of one price. If it fails, all that it reached moves one
  level.
- Each pool keeps *hints*: for each level, a stack of the members that had a free good and one of
  those that held one. Nearly all searches through a pool end at the top of a stack.
- Otherwise the pool's members are tried one at a time, from where the last search stopped.

Only a change of a pool's price visits the whole pool, and with few levels that is rare.
"""
