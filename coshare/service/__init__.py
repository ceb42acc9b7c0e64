"""The service that a university leaves running: periodic jobs and an HTTP API.

server      the process: its socket, its log and how it stops
service     the jobs, and which one wakes which
inbox       files that are dropped into a folder
intake      storing submissions, many in one transaction
computing   requests for a run, and carrying them out
current     the current run, in memory for readers
folder      the reports on disk
api/        the routes, and who may use them
"""
