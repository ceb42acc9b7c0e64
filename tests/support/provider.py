"""A real OpenID provider, oidc-provider-mock, on loopback only.

It is reached as `localhost`, which to a browser is another site than the service's 127.0.0.1.
"""

import re
import threading
import warnings
from base64 import urlsafe_b64encode
from contextlib import contextmanager
from hashlib import sha256
from operator import attrgetter
from urllib.parse import parse_qs, quote, urlsplit

import httpx
import pytest
from authlib.oauth2 import OAuth2Request

from tests.support.environment import unavailable

_STYLE_SHEET = re.compile(r"<link[^<>]*>")


class Provider:
    """The server, which also insists on PKCE as the package itself does not.

    `alter` maps a path to a function that changes the JSON of its answers in place.
    """

    def __init__(self):
        try:
            with warnings.catch_warnings(record=True):  # it uses a deprecated part of Authlib
                import oidc_provider_mock
        except ImportError:
            unavailable("oidc-provider-mock is not installed")
        self._app = oidc_provider_mock.app(require_client_registration=True, require_nonce=True)
        self._app.after_request(self._amend)
        self._challenges = {}
        self._server = None
        self.port = 0
        self.alter = {}
        self.storage = None
        """The package's own, with the signing key as `jwk`. Known after the first request."""

    @property
    def issuer(self):
        return f"http://localhost:{self.port}"

    def start(self):
        """Listen, after a `stop` on the same port as before."""
        from werkzeug.serving import make_server

        self._server = make_server("127.0.0.1", self.port, self._app, threaded=True)
        self.port = self._server.server_port
        self._thread = threading.Thread(target=self._server.serve_forever, args=(0.02,))
        self._thread.start()

    def stop(self):
        if self._server:
            self._server.shutdown()
            self._thread.join()
            self._server = None

    def register(self, redirect_uri, method="client_secret_basic"):
        """The `[service.oidc]` of a new client."""
        wanted = {"redirect_uris": [redirect_uri], "token_endpoint_auth_method": method}
        client = self._send("POST", "/oauth2/clients", json=wanted).raise_for_status().json()
        return {"issuer": self.issuer} | {it: client[it] for it in ("client_id", "client_secret")}

    def set_user(self, subject, **claims):
        """Any other subject can sign in too, with no claim but an unverified `email`."""
        self._send("PUT", f"/users/{quote(subject)}", json=claims).raise_for_status()

    def authorize(self, address, subject):
        """Sign in at the address that the service gave. Returns where the browser goes next."""
        assert address.startswith(f"{self.issuer}/")
        form = {"sub": subject}
        return self._send("POST", address.removeprefix(self.issuer), data=form).headers["location"]

    def _send(self, method, path, **request):
        return httpx.request(method, self.issuer + path, trust_env=False, **request)

    def _amend(self, response):
        from flask import g, jsonify, make_response, request

        self.storage = g.oidc_provider_mock_storage
        if response.mimetype == "text/html":  # its pages would load a style sheet from elsewhere
            response.set_data(_STYLE_SHEET.sub("", response.get_data(as_text=True)))
        for code in parse_qs(urlsplit(response.location or "").query).get("code", ()):
            assert request.args["code_challenge_method"] == "S256"
            self._challenges[code] = request.args["code_challenge"]
        if request.path == "/oauth2/token":
            proof = sha256(request.form.get("code_verifier", "").encode()).digest()
            challenge = self._challenges.get(request.form["code"])
            if urlsafe_b64encode(proof).decode().rstrip("=") != challenge:
                return make_response(jsonify(error="invalid_grant"), 400)
        if change := self.alter.get(request.path):
            answer = response.get_json()
            change(answer)
            response.set_data(jsonify(answer).get_data())
        return response


def _adapt_to_authlib(patch):
    """oidc-provider-mock 0.3.4 uses three names that Authlib 1.10 has dropped from its server side.

    This leads them to their successors. The service uses none of them.
    """
    from oidc_provider_mock._app import OpenIDCode

    def claims(grant, client):
        return {"iss": grant.get_jwt_config(None)["iss"]}

    def key(grant, client):
        return grant.get_jwt_config(None)["key"]

    if not hasattr(OAuth2Request, "data"):
        for name in ("redirect_uri", "data"):
            moved = property(attrgetter(f"payload.{name}"))
            patch.setattr(OAuth2Request, name, moved, raising=False)
        patch.setattr(OpenIDCode, "get_client_claims", claims)
        patch.setattr(OpenIDCode, "resolve_client_private_key", key)


@contextmanager
def own_provider():
    """A running `Provider`, which is stopped afterwards."""
    provider = Provider()
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("AUTHLIB_INSECURE_TRANSPORT", "1")  # or the provider refuses plain HTTP
        _adapt_to_authlib(patch)
        provider.start()
        try:
            yield provider
        finally:
            provider.stop()
