"""A college small enough to work out by hand, and ways to use its desk."""

import html
import re
from contextlib import contextmanager

import httpx

from benchmarks.desk import DeskUser
from coshare.assessment.rules import load_rules
from coshare.assessment.scoring import under_rules
from coshare.graph_store.model import Publication, Researcher
from coshare.service.desk import routes
from tests.coshare.reports.reading import words
from tests.coshare.service.support import TOKEN, eventually
from tests.graph_store.samples import dataset

HOSTILE = '<img src=x onerror="alert(1)">'

# Two products each. Ada files Comets and Quasars, and Bo the paper that they share and Lenses.
_PAPERS = {
    "Comets": (1, "ada"),
    "Quasars": (0.7, "ada"),
    "Dust": (0.1, "ada"),
    "Mirrors": (1, "ada", "bo"),
    "Lenses": (0.4, "bo"),
    "Torts": (0.37, "cy"),
    f"=1+1 {HOSTILE}": (0.23, "cy"),
}
COLLEGE = under_rules(
    dataset(
        [
            Researcher("ada", "Ada Nicolò", "Physics"),
            Researcher("bo", "Bo Verdi", "Physics"),
            Researcher("cy", f"Cy {HOSTILE}", "Law & Order/2"),
            Researcher("di", "Di Idle"),
        ],
        [Publication(f"P{n}", row[0], title) for n, (title, row) in enumerate(_PAPERS.items(), 1)],
        [(author, f"P{n}") for n, row in enumerate(_PAPERS.values(), 1) for author in row[1:]],
    ),
    load_rules("vqr-2011-2014"),
)
COMETS, QUASARS, DUST, MIRRORS, LENSES = (f"P{number}" for number in range(1, 6))


def stranger(http, **options):
    """A client of the same service, with no token and cookies of its own."""
    options = {"follow_redirects": True, "trust_env": False, "timeout": 60, **options}
    return httpx.Client(base_url=http.base_url, **options)


@contextmanager
def signed_in(http, name="Office"):
    with stranger(http) as own:
        yield DeskUser(own, name, TOKEN)


def notice(page):
    """What a page says of the form that led to it."""
    return words(re.search(r'(?s)<div id="notice".*?</div>', page.text)[0])


def shown(page):
    assert page.status_code == 200
    return words(page.text)


def part(page, name):
    """The words of the section that has this id."""
    section = rf'(?s)<section class="card[^"]*" id="{name}".*?</section>'
    return words(re.search(section, page.text)[0])


def compute(user, **options):
    user.send("divide", accuracy="quick", **options)
    eventually(lambda: not user.open("divide/progress").json()["busy"])


def upload(user, **files):
    """Each keyword is a CSV file's name without its extension."""
    parts = [("files", (f"{name}.csv", text.encode())) for name, text in files.items()]
    return user.send("upload", files=parts)


def desk_routes(method):
    paths = {
        f"/desk{route.path}"
        for module in routes.AT_THE_DESK
        for route in module.router.routes
        if method in route.methods
    }
    return sorted(paths - {"/desk/sign-in", "/desk/assets/{name}"})


def take(user, **files):
    """Upload and confirm. Returns the page that follows."""
    upload(user, **files)
    return user.send("upload/confirm")


def made(page):
    """The address of each new link, by its holder."""
    found = re.findall(r'readonly value="([^"]+)" aria-label="Link: ([^"]+)"', page.text)
    return {html.unescape(holder): address for address, holder in found}


@contextmanager
def office(serving, rules="vqr-2020-2024", **files):
    """Somebody at the desk of a new store, who has chosen the rules and uploaded these files."""
    with serving(data=None) as http, signed_in(http) as user:
        user.send("start", rules=rules)
        if files:
            take(user, **files)
        user.store = http.service.store
        yield user


USER_HEADER = "X-Remote-User"
BEHIND_A_PROXY = {"user_header": USER_HEADER, "trusted_proxies": ["127.0.0.1"]}
"""Settings under which the test itself is the trusted proxy."""


@contextmanager
def person(http, login):
    """Somebody whom the proxy has signed in, on the first page that their roles give them."""
    with stranger(http, headers={USER_HEADER: login}) as own:
        yield DeskUser(own)
