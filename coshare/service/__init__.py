"""The service that a university leaves running: periodic jobs, an HTTP API and the desk.

Start with `service`, which connects the parts, and then `api/app`.

server      the process: its socket, and how it stops
config      the `[service]` table, and `checks`, which refuses unsafe settings at the start
service     the jobs, and which one wakes which
inbox       files that are dropped into a folder, and `shelves`, where they go afterwards
isolation   having files read in another process, `isolated`, under limits of time and memory
intake      storing submissions, many in one transaction
requests    a request for a run, and its accuracy
run_queue   the queue of those requests, and `computing`, which carries one out
current     the current run and the one on show, in memory for readers
reports     keeping the reports written
folder      the service's own folder, and its files
public_url  where people reach the service
logs        its log, and `metrics` for Prometheus
budgets     what the desk and the API share of budgets, and `progress` of a running round
signin/     how the institution says who somebody is
api/        the routes, and who may use them
desk/       the pages on which an office runs its campaign

A *pull* imports the warehouse, and a *push* writes the results to it. The *current run* is the
newest finished one. The *run on show* is the one that the read token and the public reports get:
the office's choice, or else the current one. A *view* is one run in memory, and a *site* one report
on disk.
"""
