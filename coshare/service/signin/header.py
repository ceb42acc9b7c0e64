"""The login that a proxy passes on in `service.user_header`, once it has signed somebody in."""

import logging
from collections.abc import Iterable
from functools import lru_cache
from ipaddress import IPv4Network, IPv6Network, ip_address

from starlette.requests import HTTPConnection

from coshare.assessment.logins import plain_login
from coshare.service.config import ServiceConfig

_UNSET = "(null)"
"""What Apache puts in a header whose variable has no value."""

log = logging.getLogger(__name__)


def vouched_for(request: HTTPConnection, options: ServiceConfig) -> str | None:
    """The login in the header, if the request has come straight from a trusted proxy."""
    if not (options.user_header and request.client):
        return None
    peer, given = request.client.host, request.headers.getlist(options.user_header)
    if given and not is_among(peer, options.trusted_proxies):
        _warn_once(options.user_header, peer)
        return None
    return _login_in(given[0]) if len(given) == 1 else None


@lru_cache(maxsize=256)
def _warn_once(header: str, peer: str) -> None:
    log.warning("%s is ignored from %s, which is not in service.trusted_proxies.", header, peer)


def is_among(peer: str, networks: Iterable[IPv4Network | IPv6Network]) -> bool:
    """Whether a socket's peer is in one of the networks. IPv6 sockets wrap IPv4 addresses.

    >>> is_among("::ffff:127.0.0.1", [IPv4Network("127.0.0.1")])
    True
    """
    try:
        address = ip_address(peer)
    except ValueError:
        return False
    address = getattr(address, "ipv4_mapped", None) or address
    return any(address in network for network in networks)


def _login_in(value: str) -> str | None:
    """The one login in a header's value. None if it names nobody, or several.

    Shibboleth joins an attribute's values with semicolons, and often repeats one. A comma is how a
    proxy joins its own header to one that the visitor sent.

    >>> _login_in("ada;Ada"), _login_in("ada;bo"), _login_in("bo, ada")
    ('ada', None, None)
    """
    try:
        text = value.encode("latin-1").decode()  # Starlette reads any bytes as Latin-1
    except UnicodeDecodeError:
        return None
    logins = set(map(plain_login, text.split(";")))
    return logins.pop() if len(logins) == 1 and _UNSET not in logins and "," not in text else None
