"""From an office's files and databases to the graph. Nothing here writes to a store.

Start at `reading`, which gives a `Delivery`, and `delivery`, which lays it over a `Basis`. The
stages, each a package:

    1. sources     any file, database or DataFrame becomes `Sheet`s of text
    2. tables      a sheet is recognised as a `Table`, with our names for its columns
    3. records     the rows of all tables become `Records`: values, gathered by id
    4. matching    authors are matched to the staff, and records of one paper to each other
    5. merging     the records are laid over those delivered before
    6. derivation  the office's work is laid over that, which gives the `Dataset`

Every stage reports to `problems`. Our tables are declared in `columns`, their names in
`table_names`, their headers in `vocabulary`, and the exports in `formats.toml`. `review` lists the
matches that only a person can decide, and `verdicts` takes the decisions. `hand_made` and
`thresholds` read two kinds of file that are no delivery.

Terms:

    delivery   input that has been read: files, a database's tables, or a post over HTTP
    basis      what the deliveries add up to, and the office's own tables
    export     a list of publications with their authors, from a database such as Scopus
    record     one source's description of a publication; a paper may have several
    product    a publication of the graph, which is one or more records
    byline     the authors that an export gives for one record
    match      a guess that an author is a member of staff, or that two records are one paper
    verdict    the status that the office gives a match
    problem    a fault of the input, which stops the import; a note or a warning does not
"""
