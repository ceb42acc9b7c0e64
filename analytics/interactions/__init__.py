"""Pairwise terms that add up to a Shapley value.

Let the interaction c(i, j) be what i's Shapley value would gain if j were present in every
coalition. It is symmetric, it is half the Shapley-Taylor index of order 2, and

    Shapley value of i  =  worth of i alone  +  the sum of c(i, j) over all other players j.

With each player present with probability p, c(i, j) is the integral over p of (1 - p) times
the expected second difference v(S + i + j) - v(S + i) - v(S + j) + v(S).

The players are the agents, or else *blocks* of agents that join and leave together.

    terms       the entry point: splits a game as the solver does, and adds up its pieces
    rivalry     which goods two agents compete for
    exact       one piece in closed form, by enumeration or by elimination
    sampling    one piece along random permutations
    replay      the one compiled loop, which the other modules give moves to

A run imports none of this, so nothing here is compiled until an explanation is asked for.
"""
