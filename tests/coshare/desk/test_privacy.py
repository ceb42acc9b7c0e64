"""Who reviewed what, and how, stays at the desk."""

import html
import re
from urllib.parse import quote

from coshare.campaign.core.access import READER
from coshare.service.api.needs import needed
from tests.coshare.desk.support import compute, office, stranger
from tests.coshare.service.support import READ_TOKEN, bearer

PEOPLE = [(f"{unit[0]}{n}", unit) for unit in ("Physics", "Law", "Music") for n in range(6)]
FILES = {
    "researchers": [
        "id,name,department,quota",
        "solo,Solo,Logic,1",
        *(f"{it},Person {it},{unit}," for it, unit in PEOPLE),
    ],
    "publications": [
        "id,score",
        "only,Standard",
        *(f"{it}-{n},Standard" for it, _ in PEOPLE for n in range(3)),
    ],
    "authorships": [
        "researcher_id,publication_id",
        "solo,only",
        *(f"{it},{it}-{n}" for it, _ in PEOPLE for n in range(3)),
    ],
    "committees": ["committee,researcher_id", *(f"Ethics,{it}" for it, _ in PEOPLE[3:9])],
    "reviews": [
        "publication_id,grade,reviewer",
        *(f"{it}-0,Eccellente+,Reader Zq-secret{n}" for it, _ in PEOPLE for n in range(7)),
    ],
}
SECRETS = {
    "a reviewer": r"Zq-secret",
    "a mark": r"Eccellente ?\+|Eccezionale/Eccellente",
    "a count of reviews": r"\b[78] (reviews|reviewers|revisioni|revisori)|\"reviews\": ?\d",
    "the chances": r"\b73 ?%|Eccezionale\W{1,5}0\.73\b",
    "a note": r"Hushhush",
}


def leaks(text):
    text = re.sub(r"(?s)<(style|svg)\b.*?</\1>|style=\"[^\"]*\"", "", html.unescape(text))
    return [secret for secret, pattern in SECRETS.items() if re.search(pattern, text)]


def crawled(reader, start):
    """Every page and file that the links lead to, from one page and within its folder."""
    found, waiting = {}, [reader.base_url.join(start)]
    while waiting:
        if (url := waiting.pop()) not in found and url.path.startswith(start):
            found[url] = page = reader.get(url)
            targets = re.findall(r'href="([^"#]+)', page.text)
            waiting += (url.join(html.unescape(it)) for it in targets if ":" not in it)
    return list(found.values())


def open_routes(reader):
    """Each route that the read token may ask, with every group's name in place of a parameter."""
    paths = reader.get("/openapi.json").json()["paths"]
    paths = [it for it in paths if needed("GET", it) in (None, READER)]
    names = "Physics", "Law", "Music", "Logic", "Ethics"
    filled = {re.sub(r"\{\w+\}", quote(name), path) for path in paths for name in names}
    return [reader.get(path) for path in sorted(filled | {"/metrics"})]


def test_no_link_and_no_read_token_shows_a_review_or_a_products_chances(serving):
    with office(serving, **{name: "\n".join(rows) for name, rows in FILES.items()}) as user:
        note = {"note": "Hushhush"}
        mark = {"mark": "Eccezionale/Eccellente", "reviewer": "Reader Zq-secret"}
        user.send("product/review", publication="P0-0", **mark, **note)
        chances = {"chance:Eccezionale": "73", "chance:Eccellente": "27"}
        for key in ("P0-1", "only"):  # the profile of Logic is that of its only product
            user.send("product/chances", publication=key, **chances, **note)
        user.send("grade", publication="P0-2", grade="Eccellente+", **note)
        user.send("edit-product", publication="P1-0", awarded="Eccellente")
        at_the_desk = "".join(user.open("product", id=key).text for key in ("P0-0", "P0-1"))
        assert leaks(at_the_desk) == list(SECRETS)
        compute(user)

        links = []
        for holders in ("directors", "researchers", "committees"):
            made = user.send(f"share/{holders}", with_values="true")
            links += map(html.unescape, re.findall(r'readonly value="([^"]+)"', made.text))
        assert len(links) == 4 + (len(PEOPLE) + 1) + 1
        pages = []
        for language in ("en", "it"):
            headers = {"Accept-Language": language}
            with stranger(user.http, headers=headers) as holder:
                pages += [holder.get(link).raise_for_status() for link in links]
            with stranger(user.http, headers=headers | bearer(READ_TOKEN)) as reader:
                pages += crawled(reader, "/public-reports/") + open_routes(reader)
    opened = {page.url.path for page in pages if page.is_success}
    assert {"/v1/institution", "/v1/departments/Music", "/v1/forecast", "/metrics"} <= opened
    assert sum(path.startswith("/public-reports/") for path in opened) > 3
    found = [(page.url.path, leaks(page.text)) for page in pages]
    assert [it for it in found if it[1] and it[0] != "/openapi.json"] == []
