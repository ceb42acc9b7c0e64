"""What must hold of the configuration before the service starts."""

from ipaddress import ip_address
from pathlib import Path
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from tzlocal import get_localzone

from coshare.config import Config
from coshare.errors import InputError
from coshare.scheduler.cron import Schedule, parse_schedule
from coshare.scheduler.workers import open_workers
from coshare.service.config import ServiceConfig


def is_loopback(host: str) -> bool:
    """Whether a name or address means this machine alone. No name server is trusted to say."""
    try:
        return host.lower() == "localhost" or ip_address(host).is_loopback
    except ValueError:
        return False


def check_config(config: Config) -> None:
    """Refuse settings that would expose data, lose it, or fail in every run."""
    config.settings()
    open_workers(config.workers)  # which starts none until it is entered
    options = config.service
    if not options.token and not is_loopback(options.host):
        raise InputError(
            f"Other machines could reach the service at {options.host}, so it needs a token. "
            "Set COSHARE_SERVICE__TOKEN to a secret, such as `openssl rand -hex 24` prints."
        )
    if options.read_token and options.token in (None, options.read_token):
        raise InputError(
            "service.read_token would hide nothing. Set service.token too, to another value."
        )
    if options.replace and not config.warehouse.source:
        raise InputError("service.replace mirrors a warehouse. Set warehouse.source, or unset it.")
    if options.replace and options.inbox:
        raise InputError(
            "With service.replace, each pull would delete what came through service.inbox. "
            "Unset one of the two."
        )
    if options.inbox:
        _check_inbox(options.inbox, config)


def _check_inbox(inbox: Path, config: Config) -> None:
    """Whatever lies in the inbox is moved away."""
    for name, path in (
        ("the working folder", Path()),
        ("service.folder", config.service.folder),
        ("the store", Path(config.store).expanduser()),
    ):
        if path.resolve().is_relative_to(inbox.resolve()):
            raise InputError(f"The inbox {inbox} holds {name}. Give it a folder of its own.")


def read_schedule(options: ServiceConfig) -> Schedule:
    try:
        zone = ZoneInfo(options.timezone) if options.timezone else get_localzone()
    except (ZoneInfoNotFoundError, ValueError, OSError):
        named = repr(options.timezone) if options.timezone else "of this machine"
        raise InputError(
            f"The time zone {named} is unknown. Set service.timezone to one like Europe/Rome."
        ) from None
    try:
        return parse_schedule(options.schedule, zone)
    except ValueError as error:
        raise InputError(f"Bad setting service.schedule = {options.schedule!r}: {error}.") from None
