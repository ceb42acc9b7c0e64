"""What must hold of the configuration before the service starts."""

from ipaddress import ip_address
from pathlib import Path
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from tzlocal import get_localzone

from coshare.causes import message_of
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
    if not options.is_guarded and not is_loopback(options.host):
        raise InputError.coded("service.needs_token", host=options.host)
    if options.read_token and options.token in (None, options.read_token):
        raise InputError.coded("service.useless_read_token")
    if options.replace and not config.warehouse.source:
        raise InputError.coded("service.replace_without_source")
    if options.replace and options.inbox:
        raise InputError.coded("service.replace_with_inbox")
    if options.inbox:
        _check_inbox(options.inbox, config)


def _check_inbox(inbox: Path, config: Config) -> None:
    """Refuse an inbox that holds the service's own files: whatever lies there is moved away."""
    for held, path in (
        ("working_folder", Path()),
        ("service_folder", config.service.folder),
        ("store", Path(config.store).expanduser()),
    ):
        if path.resolve().is_relative_to(inbox.resolve()):
            raise InputError.coded("service.inbox.holds", inbox=inbox, held=held)


def read_schedule(options: ServiceConfig) -> Schedule:
    try:
        zone = ZoneInfo(options.timezone) if options.timezone else get_localzone()
    except (ZoneInfoNotFoundError, ValueError, OSError):
        if options.timezone:
            raise InputError.coded("settings.schedule.bad_zone", zone=options.timezone) from None
        raise InputError.coded("settings.schedule.no_local_zone") from None
    try:
        return parse_schedule(options.schedule, zone)
    except ValueError as error:
        raise InputError.coded(
            "settings.schedule.bad", schedule=options.schedule, fault=message_of(error)
        ) from None
