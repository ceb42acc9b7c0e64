"""What every store must do. Each test here runs on the embedded store and on a real Neo4j."""
