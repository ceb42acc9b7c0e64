"""The HTTP API. Start with `app`, which puts it together.

prefix, guard  what every request passes: the public path, and admission
callers        who makes a request, and `needs`, the role that each route takes
context        what routes receive, such as the service, the editor and the run
failures       the one shape of every failure
listing        pages of lists, and `queries`, the checks of the query string

Every other module holds the routes of one subject. A route's docstring and the descriptions of its
fields are its reference, in `/docs` and `/openapi.json`. `app` adds who may call it.
"""
