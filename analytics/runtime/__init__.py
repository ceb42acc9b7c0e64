"""How the work is done, apart from the mathematics.

Running, from `tasks.TaskRunner`:

    tasks            runs tasks on the workers, in order and against a deadline
    progress         the observer that hears how the work is going
    pace             forecasts the time left
    cache            carries exact values, bounds and samples to the next run

Compiling, from the decorators of `compiled`:

    compiled         a *kernel* is called from Python, a *step* or a *routine* from compiled code
    lowering         Numba's pipeline, shortened so that a first run compiles sooner
    machine_code     keeps compiled kernels on disk
    second_process   compiles ahead on another core

The first three of those rest on Numba's internals. So pyproject.toml bounds Numba's version, and
tests/analytics/test_numba.py names whatever a new release has moved.
"""
