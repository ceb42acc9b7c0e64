"""The Neo4j store, which may share its database with other people's data and edits.

Start at `store`, and then `transaction`. It needs Neo4j 5.26, and neither APOC nor GDS.

    server, statements, lease     the connection, running statements, and the right to compute
    patterns, elements            pieces of Cypher, and nodes by Neo4j's own ids
    layout, migration             what makes a database a store, and earlier formats
    reading, baseline             from nodes to a `Dataset`, pulling only what has changed
    faults, notices               what cannot be used, and what is not read
    clashes, writing, office      from `Changes` to nodes, sparing what others wrote
    write_back, runs, scored      the current run's figures, the history, and its `SCORED`
    querying, source              a user's Cypher, and another Neo4j as a source of input

coshare's *own* nodes have the label `ByCoshare`, and its own relationships the property
`by_coshare`. It changes and deletes no others: a write that would is a *clash*, and is refused
before it begins. A *fault* is a value that an edit by hand has made unusable. The store's
bookkeeping lives on nodes whose labels start with `Coshare`.
"""
