"""Stage 3: the rows of all tables as values, gathered by id, each with its place.

Start at `gathering`, which gives `Records`. `rows` reads any table's cells. `staff`, `posts` and
`members` deal with people. `exports` deals with an export's records: their ids in `keys`, their
authors in `bylines` and `name_lists`, and retractions in `notices`. Nothing here knows what is
stored.
"""
