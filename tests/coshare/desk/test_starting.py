import re

from coshare.assessment.profile import stored_profile
from coshare.assessment.rules import load_rules
from coshare.campaign.core.log import Editor
from coshare.campaign.settings import adopt_rules
from tests.coshare.desk.support import compute, desk_routes, notice, shown, signed_in, upload

QUERY = {"id": "a", "accuracy": "quick"}


def failing(user):
    """The pages that break in either language. One that has nothing to show may say so."""
    return [
        (path, lang)
        for path in desk_routes("GET")
        for lang in ("it", "en")
        if user.http.get(path, params=QUERY | {"lang": lang}).status_code not in (200, 404, 410)
    ]


def test_every_page_opens_at_every_stage_and_the_first_says_what_is_next(serving):
    with serving(data=None) as http, signed_in(http) as user:
        assert failing(user) == []
        upload(user, staff="id,department\na,Physics\nb,Physics\n")
        user.send("upload/confirm")
        assert failing(user) == []
        assert "Next: upload your files" in shown(user.open())
        upload(user, flat="researcher_id,publication_id,score\na,a,1\n")
        user.send("upload/confirm")
        assert "Next: look over the selection" in shown(user.open())
        compute(user)
        user.send("share/directors")
        assert failing(user) == []
        assert "Everything is up to date" in shown(user.open())


def test_the_usual_job_leads_the_navigation_and_the_other_pages_follow(user):
    navigation = re.search(r'(?s)<nav class="steps".*?</nav>', user.open().text)[0]
    steps, others = (re.findall(r'href="../desk/(\w*)"', it) for it in navigation.split("</ol>"))
    assert steps == ["", "upload", "review", "select", "divide", "budget", "share"]
    assert others == ["answers", "monitor", "scenarios", "committees", "history", "users", "log"]


def test_rules_that_the_service_was_started_with_are_the_only_choice(serving):
    with serving(data=None, rules="ref-2021") as http, signed_in(http) as user:
        assert user.open().text.count('name="rules"') == 1
        assert user.send("start", rules="vqr-2020-2024").status_code == 422
        assert "Synthetic University REF 2021" in shown(user.send("demo"))


def test_saving_a_name_does_not_bring_back_rules_that_a_command_has_replaced(http, user):
    old, store = "vqr-2011-2014", http.service.store
    user.open()
    adopt_rules(store, load_rules("vqr-2004-2010"), Editor("Bruno"))
    page = user.send("start", rules=old, institution="Mine")
    assert "Bruno has changed the same thing" in notice(page)
    assert stored_profile(store).rules.name == "vqr-2004-2010"
    assert "are saved" in notice(user.send("start", rules=old))
