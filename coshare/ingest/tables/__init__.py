"""Stage 2: which table a sheet holds, which of its rows are data, and what its cells say."""
