"""The Neo4j store. Its bookkeeping lives on nodes whose labels start with `Coshare`."""
