"""How the institution tells the service who somebody is. No password is seen or stored.

header     a trusted proxy names the person in each request, as with Shibboleth
provider   OpenID Connect: the calls to the provider, and the checks of its ID token
attempts   OpenID Connect: what ties a provider's answer to the browser that asked for it
logins     the login and the name among a token's claims
refusals   why a sign-in fails
"""
