"""What must hold of the configuration before the service starts."""

from ipaddress import IPv4Network, IPv6Network, collapse_addresses
from pathlib import Path
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from tzlocal import get_localzone

from coshare.causes import message_of
from coshare.config import Config
from coshare.errors import InputError
from coshare.scheduler.cron import Schedule, parse_schedule
from coshare.scheduler.workers import open_workers
from coshare.service.config import OidcConfig, ServiceConfig
from coshare.service.public_url import is_loopback


def check_config(config: Config) -> None:
    """Refuse settings that would expose data, lose it, or fail in every run."""
    config.settings()
    open_workers(config.workers)  # which starts none until it is entered
    options = config.service
    _check_access(options)
    _check_proxies(options)
    _check_provider(options)
    if options.replace and not config.warehouse.source:
        raise InputError.coded("service.replace_without_source")
    if options.replace and options.inbox:
        raise InputError.coded("service.replace_with_inbox")
    if options.inbox:
        _check_inbox(options.inbox, config)


def _check_access(options: ServiceConfig) -> None:
    """Refuse to let other machines in unasked, or a read token that hides nothing."""
    if not options.is_guarded and not is_loopback(options.host):
        raise InputError.coded("service.needs_token", host=options.host)
    if not options.is_guarded and options.public and not is_loopback(options.public.host):
        raise InputError.coded("service.sign_in.public_and_open", url=options.public_url)
    if options.read_token and (not options.is_guarded or options.token == options.read_token):
        raise InputError.coded("service.useless_read_token")


def _check_proxies(options: ServiceConfig) -> None:
    """Refuse a header that would count from nobody, or from everybody."""
    proxies = options.trusted_proxies
    if options.user_header and not proxies:
        raise InputError.coded("service.sign_in.no_proxies", header=options.user_header)
    old = collapse_addresses(it for it in proxies if isinstance(it, IPv4Network))
    new = collapse_addresses(it for it in proxies if isinstance(it, IPv6Network))
    if any(it.prefixlen == 0 for it in old) or any(it.prefixlen == 0 for it in new):
        raise InputError.coded("service.sign_in.every_proxy")


def _check_provider(options: ServiceConfig) -> None:
    """Refuse half a `[service.oidc]`. The provider is not asked: it may be down just now."""
    needed = {
        "service.oidc.issuer": options.oidc.issuer,
        "service.oidc.client_id": options.oidc.client_id,
        "service.oidc.client_secret": options.oidc.client_secret,
        "service.public_url": options.public_url,
    }
    if options.oidc != OidcConfig() and (missing := [key for key in needed if not needed[key]]):
        raise InputError.coded("service.sign_in.oidc_incomplete", keys=missing)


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
    """Parse `service.schedule` in `service.timezone`, or else in the machine's zone."""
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
