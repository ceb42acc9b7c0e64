"""The allocation game, and the flow that keeps a coalition's allocation optimal.

allocation      the game, and its graph
pools, limits   pooled quotas, and families of goods of which only so many may be taken
matching        an optimal allocation as a flow with dual prices
coalition       agents join and leave it
worth           what agents and coalitions are worth
ranges          what an agent can add under pooled quotas
twins           interchangeable agents
"""
