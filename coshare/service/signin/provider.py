"""The institution's OpenID provider: the authorization code flow with PKCE.

Authlib builds the requests and checks the ID token. They are sent from here, so that each has a
deadline and a silent provider holds no thread. Nothing is asked before somebody signs in.
"""

import asyncio
from collections.abc import Mapping
from typing import Any, NamedTuple

import httpx
from authlib.oauth2.auth import ClientAuth
from authlib.oauth2.rfc6749.parameters import prepare_grant_uri, prepare_token_request
from authlib.oauth2.rfc7636 import create_s256_code_challenge
from authlib.oidc.core import CodeIDToken
from joserfc import jwt
from joserfc.errors import JoseError
from joserfc.jwk import KeySet
from joserfc.jws import JWSRegistry

from coshare.campaign.core.identities import Identity
from coshare.service.config import OidcConfig, is_private_channel
from coshare.service.public_url import is_loopback
from coshare.service.signin.attempts import Attempt
from coshare.service.signin.logins import claims_needed, login_in, plain_name
from coshare.service.signin.refusals import SignInError

PATIENCE_SECONDS = 10.0
"""The deadline for each answer of the provider, from the first byte sent to the last one read."""
CLOCK_SKEW_SECONDS = 120
_ALGORITHMS = [f"{kind}{bits}" for kind in ("RS", "PS", "ES") for bits in (256, 384, 512)]
"""Signatures by a public key only: neither `none` nor a shared secret."""
_ENDPOINTS = "authorization_endpoint", "token_endpoint", "jwks_uri"
_MOST_CONNECTIONS = 50

Json = dict[str, Any]


class SignedIn(NamedTuple):
    """Whom the provider has signed in."""

    identity: Identity
    name: str


class Provider:
    """The client of one OpenID provider.

    Its methods raise `SignInError`. Only the event loop may use it.
    """

    def __init__(self, options: OidcConfig, redirect_uri: str) -> None:
        self.patience = PATIENCE_SECONDS
        self._options = options
        self._issuer, self._client_id = (options.issuer or "").rstrip("/"), options.client_id or ""
        self._redirect_uri = redirect_uri
        self._http = httpx.AsyncClient(
            headers={"Accept": "application/json"},
            timeout=None,
            limits=httpx.Limits(max_connections=_MOST_CONNECTIONS, max_keepalive_connections=0),
            trust_env=not is_loopback(httpx.URL(self._issuer).host),  # as for HTTPS_PROXY
        )
        self._metadata: Json = {}
        self._discovery: asyncio.Task[None] | None = None

    async def address_for(self, attempt: Attempt) -> str:
        """Where to send the browser.

        The provider is asked anew, so that nobody is sent to one that is down. Visitors who come
        meanwhile share that request.
        """
        if self._discovery is None or self._discovery.done():
            self._discovery = asyncio.create_task(self._discover())
        await asyncio.shield(self._discovery)
        return prepare_grant_uri(
            self._metadata["authorization_endpoint"],
            self._client_id,
            "code",
            self._redirect_uri,
            self._options.scopes,
            attempt.state,
            nonce=attempt.nonce,
            code_challenge=create_s256_code_challenge(attempt.verifier),
            code_challenge_method="S256",
        )

    async def person_of(self, attempt: Attempt, answer: Mapping[str, str]) -> SignedIn:
        """Who has signed in, given the query with which the browser came back."""
        issuer, login_claim = self._metadata["issuer"], self._options.login_claim
        if not answer.get("code") or answer.get("iss", issuer) != issuer:
            raise SignInError(refusal="invalid", cause="no code, or one of another issuer")
        tokens = await self._exchange(answer["code"], attempt)
        # The keys are never cached, so a new one counts at once and a withdrawn one no longer.
        keys = await self._ask("GET", self._metadata["jwks_uri"])
        claims = self._verified(tokens, keys, attempt)
        if not claims_needed(login_claim) <= claims.keys():
            claims |= await self._user_info(tokens, claims["sub"])
        identity = Identity(login_in(claims, login_claim), self._issuer, claims["sub"])
        return SignedIn(identity, plain_name(claims.get("name")))

    async def _discover(self) -> None:
        """Read the provider's metadata. Refuse another issuer, or an endpoint without HTTPS."""
        found = await self._ask("GET", f"{self._issuer}/.well-known/openid-configuration")
        if str(found.get("issuer")).rstrip("/") != self._issuer:
            cause = f"the provider calls itself {found.get('issuer')!r}: check service.oidc.issuer"
            raise SignInError(refusal="invalid", cause=cause)
        for name in {*_ENDPOINTS, *found.keys() & {"userinfo_endpoint"}}:
            if not is_private_channel(str(found.get(name))):
                raise SignInError(refusal="invalid", cause=f"the provider has no HTTPS {name}")
        self._metadata = found

    async def _exchange(self, code: str, attempt: Attempt) -> Json:
        """Exchange an authorization code for the provider's tokens."""
        secret = self._options.client_secret
        offered = self._metadata.get("token_endpoint_auth_methods_supported")
        is_basic = not offered or "client_secret_basic" in offered
        method = "client_secret_basic" if is_basic else "client_secret_post"
        body = prepare_token_request(
            "authorization_code",
            redirect_uri=self._redirect_uri,
            code=code,
            code_verifier=attempt.verifier,
        )
        client = ClientAuth(self._client_id, secret and secret.get_secret_value(), method)
        form = {"Content-Type": "application/x-www-form-urlencoded"}
        url, headers, body = client.prepare("POST", self._metadata["token_endpoint"], form, body)
        return await self._ask("POST", url, headers=headers, content=body)

    def _verified(self, tokens: Json, keys: Any, attempt: Attempt) -> Json:
        """The claims of the ID token, if the provider signed it for this client and attempt.

        Its issuer, audience, authorized party, nonce and expiry are checked.
        """
        expected: Any = {
            "iss": {"essential": True, "value": self._metadata["issuer"]},
            "aud": {"essential": True, "value": self._client_id},
            "sub": {"essential": True},
        }
        context = {"client_id": self._client_id, "nonce": attempt.nonce}
        context["access_token"] = tokens.get("access_token", "")
        registry = JWSRegistry(algorithms=_ALGORITHMS, strict_check_header=False)
        try:
            token = jwt.decode(tokens["id_token"], KeySet.import_key_set(keys), registry=registry)
            CodeIDToken(token.claims, token.header, expected, context).validate(
                leeway=CLOCK_SKEW_SECONDS
            )
        except (JoseError, KeyError, TypeError, ValueError) as error:
            raise SignInError(refusal="invalid", cause=f"bad ID token: {error!r}") from error
        return token.claims

    async def _user_info(self, tokens: Json, subject: str) -> Json:
        """The claims of a provider that keeps them out of its ID token, as Shibboleth's does."""
        if not (url := self._metadata.get("userinfo_endpoint")):
            return {}
        bearer = {"Authorization": f"Bearer {tokens.get('access_token')}"}
        claims = await self._ask("GET", url, headers=bearer)
        if claims.get("sub") != subject:
            raise SignInError(refusal="invalid", cause="the user info is of another subject")
        return claims

    async def _ask(self, method: str, url: str, **request: Any) -> Json:
        """The JSON object with which the provider answers. No redirect is followed."""
        try:
            async with asyncio.timeout(self.patience):
                response = await self._http.request(method, url, **request)
            answer = response.json()
        except (httpx.HTTPError, httpx.InvalidURL, TimeoutError) as error:
            raise SignInError(refusal="provider_down", cause=f"{url}: {error!r}") from error
        except ValueError:
            answer = None
        cause = f"{url} answered with {response.status_code}"
        if response.is_server_error or not isinstance(answer, dict):
            raise SignInError(refusal="provider_down", cause=f"{cause}, and nothing usable")
        if not response.is_success:
            raise SignInError(refusal="invalid", cause=f"{cause}: {answer.get('error')!r}")
        return answer
