"""Tools for developers and administrators, which are not part of the package.

neo4j_server          a real Neo4j without Docker, for users, tests and benchmarks
cli_reference         writes docs/cli.md: `make docs`
check_installation    installs a wheel elsewhere, and follows the tutorial: `make installation`
ports                 a free port for a throw-away server
"""
