"""How the work is done: compilation, the task runner, the solution cache and progress."""
