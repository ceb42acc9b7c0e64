"""How far a running round has come. It needs the selection, and no Shapley value.

progress     `progress`: the one entry
records      what that returns
calendar     the part of the round that has gone by
people       who has no product yet, and why
projection   the slots that the present pace would leave empty
wording      what must be said beside the figures
"""
