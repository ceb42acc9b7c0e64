from typer import Typer

approval_app = Typer(no_args_is_help=True, rich_markup_mode=None)
