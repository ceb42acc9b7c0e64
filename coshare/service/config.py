"""The `[service]` table of coshare.toml."""

from pathlib import Path
from typing import Annotated

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, IPvAnyNetwork, SecretStr

from coshare.messages import Message

SHORTEST_TOKEN = 16
_DAY = 86_400


def _strong(token: SecretStr) -> SecretStr:
    text = token.get_secret_value()
    if len(text) < SHORTEST_TOKEN or not all("!" <= character <= "~" for character in text):
        raise ValueError(Message("settings.weak_token", least=SHORTEST_TOKEN))
    return token


Token = Annotated[SecretStr, AfterValidator(_strong)]
Folder = Annotated[Path, AfterValidator(Path.expanduser)]


class ServiceConfig(BaseModel):
    """The settings of the service. Only `coshare serve` checks them against each other.

    The other commands share this file, but need not have the tokens in their environment.
    """

    model_config = ConfigDict(
        extra="forbid", frozen=True, hide_input_in_errors=True, allow_inf_nan=False
    )

    host: str = Field(default="127.0.0.1", pattern=r"^[A-Za-z0-9_.:%-]+$")
    port: int = Field(default=8000, ge=0, le=65_535)
    token: Token | None = None
    read_token: Token | None = None
    """Sees aggregates only."""
    user_header: str | None = Field(default=None, pattern=r"^[A-Za-z0-9_-]+$")
    """In which a proxy passes on the login of the person whom it has signed in."""
    trusted_proxies: tuple[IPvAnyNetwork, ...] = ()
    """The addresses from which that header counts."""
    max_body_bytes: int = Field(default=10_000_000, gt=0)
    folder: Folder = Path("coshare-service")
    """The service's own: reports, and the time of the last pull."""
    schedule: str = "every hour"
    timezone: str | None = None
    replace: bool = False
    """A pull makes the store mirror the warehouse."""
    inbox: Folder | None = None
    settle_seconds: float = Field(default=5, ge=0, le=_DAY)
    """How long a file in the inbox must stay unchanged."""
    read_seconds: float = Field(default=300, gt=0, le=_DAY)
    read_megabytes: int = Field(default=4000, ge=100)
    """The time and the memory that the reading of one delivery's files may take."""
    delay_seconds: float = Field(default=2, ge=0, le=_DAY)
    """From a submission to the run, so that a burst of them leads to one."""
    poll_seconds: float = Field(default=2, gt=0, le=_DAY)
    """Between looks at the inbox, and at the store for other processes' runs."""

    @property
    def is_guarded(self) -> bool:
        """Whether callers must show who they are. If not, only this machine is answered."""
        return bool(self.token or self.user_header)
