"""`coshare scenario`."""

from typer import Typer

scenario_app = Typer(no_args_is_help=True)
