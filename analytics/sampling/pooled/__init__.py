"""The sampler for pooled quotas.

flow, search   an optimal allocation that agents only ever join, which is what makes it fast
arrivals       marginal contributions along random permutations, and places in them
controls       control variates, from each agent's place among the members of its pool
"""
