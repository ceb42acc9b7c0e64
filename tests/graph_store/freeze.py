"""Write the whole of a Neo4j database as Cypher, to keep as a sample of a stored format.

NEO4J_PASSWORD=... python -m tests.graph_store.freeze bolt://HOST:PORT > neo4j.cypher
"""

import json
import os
import sys

from tests.support.neo4j import Account


def literal(properties):
    pairs = (f"`{name}`: {json.dumps(value)}" for name, value in sorted(properties.items()))
    return f"{{{', '.join(pairs)}}}"


def dump(neo4j):
    definitions = neo4j.run("SHOW CONSTRAINTS YIELD createStatement")
    nodes = neo4j.run("MATCH (n) RETURN elementId(n), labels(n), properties(n)")
    links = neo4j.run(
        "MATCH (a)-[r]->(b) RETURN elementId(a), type(r), properties(r), elementId(b)"
    )
    names = {key: f"n{number}" for number, (key, _, _) in enumerate(nodes)}
    patterns = [f"({names[key]}:{':'.join(labels)} {literal(of)})" for key, labels, of in nodes]
    patterns += [f"({names[a]})-[:{kind} {literal(of)}]->({names[b]})" for a, kind, of, b in links]
    statements = [text.replace(" FOR ", " IF NOT EXISTS FOR ", 1) for (text,) in definitions]
    return "".join(f"{text};\n" for text in [*statements, "CREATE\n  " + ",\n  ".join(patterns)])


if __name__ == "__main__":
    print(dump(Account(sys.argv[1], "neo4j", os.environ["NEO4J_PASSWORD"])), end="")
