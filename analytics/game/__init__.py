"""The allocation game, and the flow that keeps a coalition's allocation optimal.

allocation, pools   the game, with individual or pooled quotas
matching            an optimal allocation as a flow with dual prices
coalition           agents join and leave it
worth               what agents and coalitions are worth
"""
