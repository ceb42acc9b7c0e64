"""One module for each `--method`, under its name."""
