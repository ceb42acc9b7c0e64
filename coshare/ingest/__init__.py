"""From an office's files and databases to the graph.

Start at `reading`, which gives a `Delivery`, and `delivery`, which lays it over a `Basis`.
Nothing here writes to a store. The stages:

    1. sources/    any file, database or DataFrame becomes `Sheet`s of text
    2. tables/     a sheet is recognised as a `Table`, with our names for its columns
    3. records/    the rows of all tables become `Records`: values, gathered by id
    4. matching/   authors are matched to the staff, and records of one paper to each other
    5. merging/    the records are laid over those delivered before
    6. derivation/ the office's work is laid over that, which gives the `Dataset`

`review` lists the matches that only a person can decide. Every stage reports to
`problems`, in the words of `import.toml` and `matching.toml`.
Headers are known from `vocabulary` and `formats.toml`.
"""
