"""Stage 3: the rows of all tables as values, gathered by id, each with its place."""
