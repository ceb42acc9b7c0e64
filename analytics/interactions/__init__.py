"""Pairwise terms that add up to a Shapley value. Start at `terms.Interactions`.

Let the interaction c(i, j) be what i's Shapley value would gain if j were present in every
coalition. It is symmetric, it is half the Shapley-Taylor index of order 2, and under any rules

    Shapley value of i  =  worth of i alone  +  the sum of c(i, j) over all other players j.

Let D(S) = v(S + i + j) - v(S + i) - v(S + j) + v(S) be the second difference. Then c(i, j) is the
sum of |S|! (n - |S| - 1)! / n! D(S) over the coalitions S that hold neither. Equally, with each
player present with probability p, it is the integral over p of (1 - p) times the mean of D.

The *players* are the agents, or else *blocks* of agents, such as departments, that join and leave
together. Interactions are linear in the game, so they add up over the solver's layers and pieces:

    goods that go to whoever comes first   -1/k of the value, for each pair of the k who want one
    a small piece                          enumeration
    a narrow piece                         the elimination circuit, with one complex step
    a wide piece, if the value is exact    the leaves of the agent's branching tree
    any other wide piece                   permutations: a fall in the marginal goes to the newcomer
    a large pooled piece                   D for each rival, at stratified points of permutations
    any piece, between blocks              enumeration up to about twenty blocks, else permutations

The modules:

    terms      splits a game as the solver does, chooses a way for each piece, and adds them up
    exact      the exact ways
    sampling   the sampled ways
    replay     the one compiled loop, to which the other modules give moves
    rivalry    which goods two agents compete for

A run computes no interaction: they are worked out when an explanation is asked for.
"""
