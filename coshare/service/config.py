"""The `[service]` table of coshare.toml."""

import json
from ipaddress import IPv4Network, IPv6Network
from pathlib import Path
from typing import Annotated
from urllib.parse import urlsplit

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    IPvAnyNetwork,
    SecretStr,
)
from pydantic_settings import NoDecode

from coshare.messages import Message
from coshare.service.public_url import PublicUrl, is_loopback

SHORTEST_TOKEN = 16
_DAY = 86_400
_STRICT = ConfigDict(extra="forbid", frozen=True, hide_input_in_errors=True, allow_inf_nan=False)


def _strong(token: SecretStr) -> SecretStr:
    text = token.get_secret_value()
    if len(text) < SHORTEST_TOKEN or not all("!" <= character <= "~" for character in text):
        raise ValueError(Message("settings.weak_token", least=SHORTEST_TOKEN))
    return token


def is_private_channel(url: str) -> bool:
    """Whether nobody between the two ends can read or change what is sent to a URL.

    >>> is_private_channel("http://localhost:9000"), is_private_channel("http://id.example.org")
    (True, False)
    """
    try:
        parts = urlsplit(url)
        if not parts.hostname or parts.port == 0 or not url.isprintable():
            return False
    except ValueError:
        return False
    return parts.scheme == "https" or (parts.scheme == "http" and is_loopback(parts.hostname))


def _issuer(url: str) -> str:
    if not is_private_channel(url) or set(url) & set("?# ") or "/.well-known/" in url:
        raise ValueError(Message("settings.oidc.bad_issuer"))
    return url


def _with_openid(scopes: tuple[str, ...] | str) -> str:
    """Join scopes as they are sent: with spaces between, and `openid` among them."""
    names = scopes.split() if isinstance(scopes, str) else scopes
    return " ".join(dict.fromkeys(["openid", *names]))


def _listed(given: object) -> object:
    """Parse a list from a text that is JSON, or else has commas or spaces between its items."""
    if not isinstance(given, str):
        return given
    return json.loads(given) if given.lstrip().startswith("[") else given.replace(",", " ").split()


def _unwrapped(network: IPv4Network | IPv6Network) -> IPv4Network | IPv6Network:
    """Turn an IPv4 network that is written as IPv6, as in ::ffff:10.0.0.0/104, into IPv4."""
    if inner := getattr(network.network_address, "ipv4_mapped", None):
        return IPv4Network((inner, network.prefixlen - 96))
    return network


Token = Annotated[SecretStr, AfterValidator(_strong)]
Folder = Annotated[Path, AfterValidator(Path.expanduser)]
Url = Annotated[str, AfterValidator(lambda text: str(PublicUrl.parse(text)))]
Network = Annotated[IPvAnyNetwork, AfterValidator(_unwrapped)]


class OidcConfig(BaseModel):
    """The `[service.oidc]` table: the institution's provider, and coshare's account there."""

    model_config = _STRICT

    issuer: Annotated[str, AfterValidator(_issuer)] | None = None
    client_id: str | None = None
    client_secret: SecretStr | None = None
    scopes: Annotated[tuple[str, ...] | str, AfterValidator(_with_openid)] = "openid profile email"
    login_claim: str = Field(default="sub", min_length=1)
    """The claim whose value the staff list and the office's grants know a person by."""


class ServiceConfig(BaseModel):
    """The settings of the service. Only `coshare serve` checks them against each other.

    The other commands share this file, but need not have the tokens in their environment.
    """

    model_config = _STRICT

    host: str = Field(default="127.0.0.1", pattern=r"^[A-Za-z0-9_.:%-]+$")
    port: int = Field(default=8000, ge=0, le=65_535)
    public_url: Url | None = None
    """Where people reach the service. Links, redirects and cookies follow from it."""
    token: Token | None = None
    read_token: Token | None = None
    """A token that sees only the aggregates of the run on show. `token` gives full access."""
    user_header: str | None = Field(default=None, pattern=r"^[A-Za-z0-9_-]+$")
    """The header in which a proxy passes on the login of whom it has signed in."""
    trusted_proxies: Annotated[tuple[Network, ...], NoDecode, BeforeValidator(_listed)] = ()
    """The addresses from which that header counts."""
    oidc: OidcConfig = OidcConfig()
    max_body_bytes: int = Field(default=10_000_000, gt=0)
    folder: Folder = Path("coshare-service")
    """The service's own folder: the reports, and what a restart must not forget."""
    schedule: str = "every hour"
    """When to pull and recompute: a cron line, which follows `timezone`, or an interval."""
    timezone: str | None = None
    replace: bool = False
    """Whether a pull also deletes what the warehouse lacks, which rules out an inbox."""
    inbox: Folder | None = None
    settle_seconds: float = Field(default=5, ge=0, le=_DAY)
    """How long a file in the inbox must stay unchanged."""
    read_seconds: float = Field(default=300, gt=0, le=_DAY)
    read_megabytes: int = Field(default=4000, ge=100)
    """The time and the memory that the reading of one delivery's files may take."""
    delay_seconds: float = Field(default=2, ge=0, le=_DAY)
    """The time from a submission to its run, so that a burst of them leads to one."""
    poll_seconds: float = Field(default=2, gt=0, le=_DAY)
    """The time between looks at the inbox, and at the store for other processes' runs."""

    @property
    def is_guarded(self) -> bool:
        """Whether callers must show who they are. If not, only this machine is answered."""
        return bool(self.token) or self.knows_people

    @property
    def knows_people(self) -> bool:
        """Whether the institution signs people in, by OpenID Connect or through a proxy."""
        return bool(self.oidc.issuer or self.user_header)

    @property
    def public(self) -> PublicUrl | None:
        """`public_url` in its parts."""
        return PublicUrl.parse(self.public_url) if self.public_url else None
