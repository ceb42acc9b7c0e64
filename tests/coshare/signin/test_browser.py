"""Signing in with a real Chromium, whose rules on cookies and other sites all apply."""

from typing import get_args

import pytest
from playwright.sync_api import expect

from coshare.service.signin.refusals import Refusal
from tests.coshare.desk.browsing import follow, press
from tests.coshare.desk.support import BEHIND_A_PROXY, USER_HEADER
from tests.coshare.desk.test_browser import faults_of
from tests.coshare.service.support import TOKEN, UNIVERSITY, at_rest
from tests.support.campus import campus


def test_two_tabs_sign_in_at_once_and_each_returns_to_its_page(site, browser):
    with site.tab(browser) as first:
        tabs = {"desk/log?q=a": first, "reports/": first.context.new_page()}
        for address, tab in tabs.items():
            tab.goto(site.at(address))
            follow(tab, "Sign in with your institution")
        for address, tab in tabs.items():
            site.authorize(tab, "vera")
            assert tab.url == site.at(address)
        press(first, "Sign out")  # a form from before the second sign-in
        expect(first.get_by_role("heading", name="Sign in")).to_be_visible()


def test_a_person_who_declines_at_the_provider_is_told_and_can_try_again(site, browser):
    with site.tab(browser) as page:
        page.goto(site.url)
        follow(page, "Sign in with your institution")
        press(page, "Deny")
        expect(page.get_by_role("alert")).to_contain_text("cancelled")
        site.sign_in(page, "rita")
        assert page.url == site.at("public-reports/")


def test_a_reader_who_has_only_the_reports_can_sign_out(serving, browser):
    with campus(serving, data=UNIVERSITY, service={"token": TOKEN}) as site:
        site.http.post("/v1/users", json={"login": "rita", "role": "reader"}).raise_for_status()
        at_rest(site.http)
        with site.tab(browser, "rita") as page:
            expect(page.locator(".service-banner")).to_contain_text("rita")
            expect(page.get_by_role("link", name="Back to the desk")).to_have_count(0)
            assert faults_of(page) == []
            press(page, "Sign out")
            expect(page.get_by_role("heading", name="Sign in")).to_be_visible()


def test_the_token_signs_in_where_the_proxy_makes_the_origin_null(serving, browser):
    nginx = {"directives": "add_header Referrer-Policy no-referrer always;"}
    with campus(serving, service={"token": TOKEN}, nginx=nginx) as site, site.tab(browser) as page:
        page.goto(site.at("desk/share"))
        page.get_by_text("Use the access token").click()
        page.get_by_label("Your name").fill("Vera")
        for token in ("mistyped", TOKEN):
            page.get_by_label("Access token").fill(token)
            with page.expect_request(site.at("desk/sign-in")) as sent:
                press(page, "Open the desk")
        assert sent.value.all_headers()["origin"] == "null"
        page.wait_for_url(site.at("desk/share"))
        assert {it["secure"] for it in page.context.cookies()} == {True}


@pytest.mark.parametrize("locale", ["en-GB", "it-IT"])
def test_the_sign_in_pages_are_accessible(site, serving, browser, locale):
    faults = []
    with site.tab(browser, locale=locale) as page:
        for refusal in ("", *get_args(Refusal)):
            page.goto(site.at(f"desk/sign-in?refused={refusal}"))
            assert page.locator("html").get_attribute("lang") == locale[:2]
            assert page.get_by_role("alert").count() == bool(refusal)
            faults += faults_of(page)
        page.locator("summary").click()
        faults += faults_of(page)
        site.sign_in(page, "somebody.without.any.role@department.example.org")
        expect(page.locator("main")).to_contain_text("somebody.without")
        faults += faults_of(page)
        page.goto(site.at("desk/sign-in"))
        faults += faults_of(page)
    with serving(service=BEHIND_A_PROXY) as http, browser.new_context(locale=locale) as context:
        page = context.new_page()
        for headers in ({}, {USER_HEADER: "nobody"}):
            page.set_extra_http_headers(headers)
            page.goto(str(http.base_url.join("/desk/")))
            faults += faults_of(page)
    assert faults == []
