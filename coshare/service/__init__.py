"""The service that a university leaves running: periodic jobs and an HTTP API.

server      the process: its socket, its log and how it stops
service     the jobs, and which one wakes which
inbox       files that are dropped into a folder
shelves     where they go afterwards
isolation   having files read in another process, under limits of time and memory
isolated    that process
intake      storing submissions, many in one transaction
requests    a request for a run, and its accuracy
computing   the queue of requests, and carrying them out
current     the current run and the one on show, in memory for readers
folder      the reports on disk, and what a restart must not forget
public_url  where people reach the service
signin/     how the institution says who somebody is
api/        the routes, and who may use them
desk/       the pages on which an office runs its campaign
"""
