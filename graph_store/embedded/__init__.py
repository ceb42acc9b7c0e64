"""The embedded store: SQLite keeps the data, and Ladybug answers Cypher over a copy in memory."""
