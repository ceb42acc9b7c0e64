"""Connections to SQL warehouses, for reading input and for writing results.

Start at `database`, which runs one transaction within a time limit. `dialects` knows how each
kind of database differs. What is read is in `ingest.sources.sql`, and what is written in `export`.
"""
