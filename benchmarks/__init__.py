"""Speed, memory and accuracy, each measured beside a peer in the same run.

Start at `python -m benchmarks --help`, which is `__main__`. It prints two kinds of table. A
*target* has a limit to meet and yields a `Check` for each row: `targets.TARGETS` lists them. A
*section* only reports, and yields a `Row`: `__main__.SECTIONS` lists them.

Each module is a target or a section, or several, except for these tools:

    bench, stopwatch     data, folders and stores, and the timing of one command
    turns                several measurements that alternate
    checks, baseline     runs of this and of earlier releases, which are installed from git
    outputs              the figures in what a run has written
    peers, plain_load    what the solver and the import into Neo4j are compared with
    service              a running service, and its load test

The tests borrow `service`, `desk.DeskUser`, and the accuracies of `guesses` and `name_matching`.
"""
