"""The address at which people reach the service, which behind a proxy is not where it listens."""

import re
from ipaddress import ip_address
from typing import NamedTuple, Self

from coshare.messages import Message

_URL = re.compile(
    r"(?P<scheme>https?)://(?P<host>[a-z0-9._-]+|\[[0-9a-f:]+\])(?::(?P<port>[0-9]{1,5}))?"
    r"(?P<path>/[a-z0-9._~/-]*)?",
    re.ASCII | re.IGNORECASE,
)
_USUAL_PORTS = {"http": 80, "https": 443}
OWN_FOLDERS = (
    *("desk", "docs", "healthz", "metrics", "openapi.json"),
    *("public-reports", "readyz", "reports", "shared", "v1"),
)
"""How the service's own paths begin. A prefix that began so could not be told from them."""


class PublicUrl(NamedTuple):
    """The setting `service.public_url`, written as a browser would write it.

    >>> url = PublicUrl.parse("HTTPS://Example.org:443/coshare/")
    >>> url.origin, url.prefix, url.of("desk/")
    ('https://example.org', '/coshare', 'https://example.org/coshare/desk/')
    """

    origin: str
    host: str
    prefix: str
    """Empty, or a path with a slash at its start and none at its end."""

    @classmethod
    def parse(cls, text: str) -> Self:
        """Parse a scheme, a host, a port and a plain path. Anything else raises `ValueError`."""
        if not (found := _URL.fullmatch(text)):
            raise ValueError(Message("settings.public_url.malformed"))
        scheme, host = found["scheme"].lower(), found["host"].lower()
        port = int(found["port"] or _USUAL_PORTS[scheme])
        prefix = (found["path"] or "").removesuffix("/")
        folders = prefix.split("/")[1:]
        if not 0 < port < 65_536 or {"", ".", ".."}.intersection(folders):
            raise ValueError(Message("settings.public_url.malformed"))
        if folders and folders[0] in OWN_FOLDERS:
            raise ValueError(Message("settings.public_url.own_folder", folder=folders[0]))
        origin = f"{scheme}://{host}" + ("" if port == _USUAL_PORTS[scheme] else f":{port}")
        return cls(origin, host.strip("[]"), prefix)

    def __str__(self) -> str:
        return self.origin + self.prefix

    @property
    def is_https(self) -> bool:
        return self.origin.startswith("https:")

    def of(self, address: str) -> str:
        """The whole URL of an address that is given from the top of the service."""
        return f"{self}/{address}"


def listening_url(host: str, port: int) -> str:
    """The URL of a socket, which is all there is without a proxy.

    >>> listening_url("::1", 8000)
    'http://[::1]:8000'
    """
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def is_loopback(host: str) -> bool:
    """Whether a name or address means this machine alone. No name server is trusted to say."""
    try:
        return host.lower() == "localhost" or ip_address(host).is_loopback
    except ValueError:
        return False
