"""Estimates from random permutations, with intervals that hold whenever sampling stops.

Start at `survey`, which samples all the agents of a part at once.

    survey         the tallies of one part, and what to draw next
    batches        the tasks that workers run
    permutations   marginal contributions along random permutations, in any game
    pooled/        the same for pooled quotas: faster, and with control variates
    rounding       from many values to a few, without bias
    confidence     confidence sequences
    followup       samples the few neediest agents on their own
    looks          the estimator of that follow-up, on the leaves of a branching tree

Words used here:

    pair          a random permutation and its reverse (antithetic sampling)
    observation   the mean of a marginal, or of a sum of marginals, over one pair
    series        the observations of one figure: a class of twins, or a group
    tally         the sums that are kept of a series
    centre        a guess at a series' mean, fixed before the next observations are drawn
    reach         how far from its centre an observation can lie
    risk          the chance allowed for one interval to miss: its share of delta

docs/sampling.md states the guarantee.
"""
