"""When and where work runs. Start at `recompute`.

    recompute       one run: read the store, solve what has changed, and write the results back
    workers         where a run's tasks go: this machine's threads, or a Dask cluster
    dask_cluster    that cluster, and how its loss is noticed
    dask_preload    what a Dask worker does as it starts
    jobs            the service's background work, and its timetable
    cron            the schedules of that timetable

A *task* is a piece of one run that any worker can do. A *job* is work that the service repeats on
a thread of its own, such as a pull or a run.
"""
