"""The HTTP API. `app` puts it together, and `guard` decides who may use which route."""
