"""The routes that tell callers who they are, and by which the office manages roles."""

from typing import Annotated

from fastapi import APIRouter, Body, Query
from pydantic import BaseModel, ConfigDict, Field

from coshare.campaign import users
from coshare.graph_store.users import Role
from coshare.service.api.context import TheCaller, TheCampaigns, TheEditor, TheService, TheWindow
from coshare.service.api.listing import Page, page_of

router = APIRouter(prefix="/v1")


class Me(BaseModel):
    login: str | None = Field(description="Null for a token, and for whoever has not signed in.")
    office: bool
    reader: bool
    departments: list[str] = Field(description="Those that the caller directs.")
    researcher_id: str | None


class NewRole(BaseModel):
    model_config = ConfigDict(extra="forbid")

    login: str
    role: Role
    department: str | None = Field(None, description="For a director.")
    researcher_id: str | None = Field(None, description="For a researcher.")


class UserRole(NewRole):
    name: str | None = Field(description="The researcher's.")
    source: str = Field(description="`office`, or `staff_list`.")
    fault: str | None = Field(
        description="Why it opens nothing: `shared_login`, `no_department` or `no_researcher`."
    )


class RoleReceipt(BaseModel):
    log_entry: int = Field(description="The number to give to /v1/undo.")


@router.get("/me")
async def read_me(caller: TheCaller) -> Me:
    """The caller's own login and roles."""
    return Me(login=caller.login, **vars(caller.roles))


@router.get("/users")
def list_users(campaigns: TheCampaigns, window: TheWindow) -> Page[UserRole]:
    """Every role of every login, whether the office gave it or the staff list does."""
    rows = users.users_of(campaigns.current().dataset)
    return page_of(rows, window, lambda it: UserRole(**it._asdict()))


@router.post("/users")
def add_user(given: NewRole, service: TheService, editor: TheEditor) -> RoleReceipt:
    """Give a login one more role. A director needs a `department`, and a researcher their id."""
    entry = users.add_user(service.store, editor, **given.model_dump())
    return RoleReceipt(log_entry=entry.number)


@router.delete("/users")
def remove_user(
    service: TheService,
    editor: TheEditor,
    login: Annotated[str, Query(description="Whose roles.")],
    role: Annotated[Role | None, Query(description="Only this role. Default: all.")] = None,
    department: Annotated[str | None, Query(description="Only the role of directing it.")] = None,
) -> RoleReceipt:
    """Take away one role of a login, or all of them. That holds from their next request."""
    entry = users.remove_user(service.store, editor, login, role, department)
    return RoleReceipt(log_entry=entry.number)


@router.post("/users/release")
def release_login(
    login: Annotated[str, Body(embed=True, description="The login to free.")],
    service: TheService,
    editor: TheEditor,
) -> RoleReceipt:
    """Let another account at the OpenID provider sign in with a login.

    Its roles stay, so remove them first if the next account is another person's.
    """
    return RoleReceipt(log_entry=users.release_login(service.store, editor, login).number)
