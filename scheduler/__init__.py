"""When and where work runs: pulling the graph, solving it on workers and writing back."""
