"""A request for a run, and the record of requests that outlives the process."""

import secrets
from dataclasses import dataclass, field, replace
from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

from coshare.assessment.settings import MethodName, Settings


class Accuracy(BaseModel):
    """The accuracy flags of `coshare compute`. What is left out is as configured."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    method: MethodName | None = None
    epsilon: float | None = Field(
        default=None, gt=0, lt=1, description="The relative error allowed."
    )
    delta: float | None = Field(
        default=None, gt=0, lt=1, description="The chance that any confidence interval misses."
    )
    tolerance: float | None = Field(
        default=None, gt=0, description="An error of so many points is always allowed."
    )
    time_limit: float | None = Field(
        default=None, gt=0, description="Seconds to spend on the widest intervals."
    )

    def over(self, settings: Settings) -> Settings:
        """The settings, with each accuracy that is given here in place of theirs."""
        return replace(settings, **self.model_dump(exclude_none=True))


@dataclass
class RunRequest:
    """A request for a run. Everyone who asks before the work begins shares one."""

    id: str = field(default_factory=lambda: secrets.token_hex(8))
    full: bool = False
    pull: bool = False
    state: Literal["queued", "running", "finished", "failed"] = "queued"
    stage: Annotated[str | None, Field(description="What it is doing, while it runs.")] = None
    progress: Annotated[float | None, Field(description="Of the stage, from 0 to 1.")] = None
    run_id: Annotated[str | None, Field(description="Once it is finished.")] = None
    error: Annotated[str | None, Field(description="Why it has failed.")] = None
    accuracy: Annotated[Accuracy | None, Field(description="If one was chosen for it.")] = None
    seconds_left: Annotated[
        float | None, Field(description="An estimate for the stage. Null at first.")
    ] = None
    cancelled: Annotated[bool, Field(description="Its state is then `failed`.")] = False
    filed_only: Annotated[bool | None, Field(description="If that was chosen for it.")] = None

    @property
    def is_open(self) -> bool:
        return self.state in ("queued", "running")

    def clear_progress(self) -> None:
        self.stage = self.progress = self.seconds_left = None


@dataclass
class RequestBook:
    """The requests and the choices about runs that a restart must not forget."""

    requests: dict[str, RunRequest] = field(default_factory=dict)
    """By id, oldest first."""
    chosen: Accuracy | None = None
    """The accuracy of the last finished run for which one was chosen. Later runs keep to it."""
    configured: Accuracy | None = None
    """The configuration's accuracy at that time. Changing it there ends the choice."""
    declined: str | None = None
    """Identifies the data and rules on which a run was cancelled. No run starts on them unasked."""
    stand_in: str | None = None
    """The id of a run that divided all products only because the filed list was gone."""
