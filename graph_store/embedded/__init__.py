"""The embedded store: SQLite keeps the data, and Ladybug answers Cypher over a copy in memory.

Start at `store`, whose methods each open a `transaction` of the file.

    database, layout   the file's connections and locks, and its tables
    records, runs      the graph and the office's tables as rows, and the history
    mirror             the copy for Cypher, which is made anew when the revision has changed

The file is in WAL mode, with `-wal`, `-shm` and `.lock` files beside it. So even a reader must be
able to write in its folder, which must be on a local disk for the locks to work.
"""
