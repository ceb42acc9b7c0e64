from typer import Typer

claim_app = Typer(no_args_is_help=True, rich_markup_mode=None)
