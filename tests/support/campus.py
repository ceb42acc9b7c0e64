"""The service as a university runs it: behind nginx with TLS and a path, with an OpenID provider.

`with campus(serving) as site, site.tab(browser, "ada") as page` gives a page that is signed in.
"""

import ssl
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import httpx

from coshare.service.checks import check_config
from scripts.ports import free_port
from tests.support.nginx import own_nginx, public_url
from tests.support.provider import Provider, own_provider


@dataclass
class Campus:
    """A running service with its proxy and its provider, and the ways to visit it."""

    url: str
    """The service's public address, at nginx."""
    http: httpx.Client
    """What `serving` gave: straight to the service, with its token and `http.service`."""
    provider: Provider
    certificate: Path

    def at(self, address=""):
        return f"{self.url}/{address}"

    def client(self, **options):
        """A stranger's HTTP client, through nginx. Its paths start at the top of the service."""
        trusted = ssl.create_default_context(cafile=self.certificate)
        options = {"follow_redirects": True, "trust_env": False, "timeout": 60, **options}
        return httpx.Client(base_url=self.url, verify=trusted, **options)

    def callback(self, client, subject, back=""):
        """Begin a sign-in and pass the provider. Returns the address that would complete it."""
        start = client.get("/desk/sign-in/start", params={"back": back}, follow_redirects=False)
        return self.provider.authorize(start.headers["location"], subject)

    @contextmanager
    def signed_in(self, subject):
        """An HTTP client with that person's session. `DeskUser(client)` sends their forms."""
        with self.client() as client:
            client.get(self.callback(client, subject))
            yield client

    @contextmanager
    def tab(self, browser, login=None, locale="en-GB"):
        """A Playwright page with cookies of its own, signed in if a login is given.

        It fails the test on a script error, a breach of the pages' policy, or a request elsewhere.
        """
        faults, ours = [], (self.url, f"{self.provider.issuer}/", "data:")

        def check_request(request):
            if not request.url.startswith(ours):
                faults.append(request.url)

        def check_message(message):
            if message.type == "error" and "Failed to load resource" not in message.text:
                faults.append(message.text)

        with browser.new_context(locale=locale, ignore_https_errors=True) as context:
            context.set_default_timeout(180_000)
            context.on("request", check_request)
            context.on("console", check_message)
            context.on("weberror", lambda fault: faults.append(fault.error))
            page = context.new_page()
            if login:
                page.goto(self.at("desk/"))
                self.sign_in(page, login)
            yield page
        assert not faults, faults

    def sign_in(self, page, login):
        """From the sign-in page, in either language, through the provider's form and back."""
        page.locator("a[href*='sign-in/start']").click()
        self.authorize(page, login)

    def authorize(self, page, login):
        """From the provider's form back to the service."""
        page.get_by_placeholder("sub").fill(login)
        page.get_by_role("button", name="Authorize").click()
        page.wait_for_url(lambda url: url.startswith(self.url))


@contextmanager
def campus(serving, *, service=None, oidc=None, nginx=None, method="client_secret_basic", **keys):
    """A `Campus` around the service that the fixture `serving` starts.

    `service` and `oidc` add to those tables, `nginx` has options of `own_nginx`, and `method` is
    how the client proves itself. The other keywords go to `serving`.
    """
    url = public_url(port := free_port())
    with own_provider() as provider:
        account = provider.register(f"{url}/desk/sign-in/callback", method) | (oidc or {})
        options = {"public_url": url, "oidc": account, **(service or {})}
        with (
            serving(service=options, **keys) as http,
            own_nginx(port, http.base_url, **(nginx or {})) as certificate,
        ):
            check_config(http.service.config)
            yield Campus(url, http, provider, certificate)
