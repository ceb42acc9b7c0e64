"""`coshare committee`."""

from typer import Typer

committee_app = Typer(no_args_is_help=True)
