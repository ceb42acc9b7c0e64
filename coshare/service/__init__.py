"""The service that a university leaves running: periodic jobs and an HTTP API."""
