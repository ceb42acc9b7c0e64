"""Write any data into a store, past the campaign and its log, as a Cypher script would."""


def update(store, edit, scope=None):
    """Replace the graph, or the records in scope, by `edit(graph)`. Returns the changes."""

    def work(tx):
        old = tx.snapshot(scope)
        return tx.write(old, edit(old), scope)

    return store.transact(work)
