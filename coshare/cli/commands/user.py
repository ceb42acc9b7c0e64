"""`coshare user`: the roles of the people who sign in."""

from typing import Annotated

from typer import Argument, Option, Typer

from coshare.cli.changes import echo_entry
from coshare.cli.opening import configured, editor_named, existing_store
from coshare.cli.options import ByOption, NoteOption, StoreOption, flag
from coshare.cli.printing import echo_csv, warn
from coshare.errors import InputError

Login = Annotated[
    str, Argument(metavar="LOGIN", help="What the institution's sign-in calls the person.")
]
Department = Annotated[
    str | None, flag("--department", "NAME", "The department that a director directs.")
]

user_app = Typer(
    no_args_is_help=True,
    help="Give roles to the people who sign in, and take them away."
    "\n\nExample: coshare user add clerk@example.org --role office",
)


@user_app.command("add")
def add_command(
    login: Login,
    role: Annotated[str, flag("--role", "ROLE", "office, reader, director or researcher.")],
    department: Department = None,
    researcher: Annotated[
        str | None,
        flag("--researcher", "ID", "For the role researcher: their id in the staff list."),
    ] = None,
    note: NoteOption = None,
    by: ByOption = None,
    store: StoreOption = None,
) -> None:
    """Give a login one more role.

    The office may do everything, a reader sees aggregates, a director one department, and a
    researcher their own products. A `login` in the staff list makes a researcher without this
    command.

    Example: coshare user add head@example.org --role director --department Law
    """
    from coshare.campaign.users import add_user
    from coshare.graph_store.opening import open_store

    config, editor = configured(store=store), editor_named(by, note)
    if department or researcher:
        with existing_store(config) as (opened, _):
            entry = add_user(opened, editor, login, role, department, researcher)
    else:  # the office needs its first login before it can upload anything
        with open_store(config.store) as opened:
            entry = add_user(opened, editor, login, role)
    echo_entry(entry)


@user_app.command("remove")
def remove_command(
    login: Login,
    role: Annotated[str | None, flag("--role", "ROLE", "Only this role. Default: all.")] = None,
    department: Department = None,
    note: NoteOption = None,
    by: ByOption = None,
    store: StoreOption = None,
) -> None:
    """Take roles away from a login.

    That holds from their next request.

    Example: coshare user remove head@example.org --role director
    """
    from coshare.campaign.users import remove_user

    with existing_store(configured(store=store)) as (opened, _):
        echo_entry(remove_user(opened, editor_named(by, note), login, role, department))


@user_app.command("release")
def release_command(
    login: Annotated[str | None, Argument(metavar="LOGIN", help="The login to free.")] = None,
    every: Annotated[
        bool, Option("--all", help="Free every login, as after a change of provider.")
    ] = False,
    note: NoteOption = None,
    by: ByOption = None,
    store: StoreOption = None,
) -> None:
    """Free a login for another account at the provider.

    A login is bound to the OpenID account that first signs in with it. The next account gets its
    roles, so remove those first if it is another person's.

    Example: coshare user release head@example.org
    """
    from coshare.campaign.users import release_login

    if every == (login is not None):
        raise InputError.coded("users.login_or_all")
    with existing_store(configured(store=store)) as (opened, _):
        echo_entry(release_login(opened, editor_named(by, note), login))


@user_app.command("list")
def list_command(store: StoreOption = None) -> None:
    """Print every role of every login, as CSV.

    Example: coshare user list
    """
    from coshare.campaign.users import User, users_of

    with existing_store(configured(store=store)) as (opened, _):
        users = users_of(opened.snapshot())
    echo_csv([User._fields, *users])
    if faulty := sorted({it.login for it in users if it.fault}):
        warn("users.faulty", logins=faulty)
