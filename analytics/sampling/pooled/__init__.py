"""The sampler for pooled quotas.

flow, search   an optimal allocation that agents only ever join, which is what makes it fast
arrivals       marginal contributions along random permutations, with the values rounded at random
places         where an agent comes among its pool and among its rivals
controls       control variates, from those places
"""
