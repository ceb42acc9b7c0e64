"""`coshare budget`."""

from typer import Typer

budget_app = Typer(no_args_is_help=True)
