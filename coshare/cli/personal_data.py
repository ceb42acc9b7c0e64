from typer import Typer

person_app = Typer(no_args_is_help=True, rich_markup_mode=None)
