"""The authorship graph and its results: the model, and two stores behind one protocol.

Start at `model` for what goes in, `results` for what comes out, and `protocol` for what a store
does. `opening.open_store` gives the store in `embedded/` or that in `neo4j/`, and one suite of
contract tests runs on both.

    model, office                    the graph's records, and the office's own tables
    answers, matches, sharing, users the rows of some of those tables
    results, selection, committees   what a run keeps
    protocol, writing, errors        what a store offers to all, and to the campaign alone
    columns, schema, values          the records' fields as columns, as a graph, and their limits
    changes, editing                 how two datasets differ, and whether that may be stored
    archive, scores, history         the stored form of runs, and their index
    cypher, traversal, formats       read-only queries, neighbourhoods, and the format's versions

A *snapshot* is the graph with the office's tables at one moment, and a *scope* limits it to a
*part*. The *revision* counts the writes. A run's *record* is its `Run`, and its *archive* is its
whole `Results`, compressed, with the data that it divided. The *current* run is the newest that
finished. Its *figures* are the properties that it writes on nodes.

The fields of the records are the stored format. To change one takes a new `formats.FORMAT`.
"""
