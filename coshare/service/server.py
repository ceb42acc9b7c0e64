"""The process of `coshare serve`: its socket, and how it stops."""

import logging
import os
import signal
import socket
import threading
import time
from types import FrameType
from typing import NoReturn

import uvicorn

from coshare.analytics.runtime.second_process import compiling_in_background
from coshare.causes import os_cause
from coshare.config import Config
from coshare.errors import CoshareError
from coshare.graph_store.opening import open_store
from coshare.service.api.app import create_app
from coshare.service.checks import check_config, read_schedule
from coshare.service.desk.addresses import CALLBACK, HOME
from coshare.service.folder import claim_folder
from coshare.service.logs import log_to_standard_error
from coshare.service.public_url import listening_url
from coshare.service.service import Service

GRACE_SECONDS = 2.0
"""The longest time from a signal to the end of the process, whatever it is doing."""

log = logging.getLogger(__name__)


def serve(config: Config) -> NoReturn:
    """Run until SIGTERM or Ctrl-C, and then end the process."""
    options = config.service
    check_config(config)
    schedule = read_schedule(options)
    log_to_standard_error()
    with (
        listen(options.host, options.port) as listener,
        claim_folder(options.folder),
        open_store(config.store) as store,
        compiling_in_background(log),
    ):
        service = Service(config, store, schedule)
        server = _Server(service)
        with service.running():
            own_url = listening_url(*listener.getsockname()[:2])
            log.info("Serving %s at %s", store.location, own_url)
            log.info("The desk is at %s%s", options.public_url or own_url, HOME)
            if options.oidc.issuer:
                log.info("The provider must redirect to %s%s", options.public_url, CALLBACK)
            server.run([listener])
    log.info("Stopped.")
    os._exit(0)  # everything is closed, and Python's own clearing up can take seconds


def server_settings(service: Service) -> uvicorn.Config:
    """The settings with which uvicorn must run the service's application."""
    return uvicorn.Config(
        create_app(service),
        lifespan="off",
        ws="none",
        log_config=None,
        access_log=False,  # its lines would name researchers
        server_header=False,
        # Else X-Forwarded-For would replace the peer's address, by which a proxy is trusted.
        proxy_headers=False,
        # Longer than clients and proxies keep an idle connection: else they may send on one
        # that is just being closed, and cannot tell whether a submission arrived.
        timeout_keep_alive=75,
    )


class _Server(uvicorn.Server):
    """A uvicorn server whose signals stop the jobs too, and end the process within a deadline."""

    def __init__(self, service: Service) -> None:
        super().__init__(server_settings(service))
        self._stopping = service.stopping
        threading.Thread(target=self._end_in_time, name="coshare-deadline", daemon=True).start()
        # uvicorn listens for them only while it runs, but the jobs begin sooner and end later.
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, self.handle_exit)

    def handle_exit(self, sig: int, frame: FrameType | None) -> None:
        """Stop the server and the jobs. Unlike uvicorn's, it does not raise the signal again."""
        if not self.should_exit:
            self.should_exit = True
            self._stopping.set()

    def _end_in_time(self) -> None:
        """End the process soon after the signal, since a busy thread cannot be interrupted.

        That is safe: every write is a transaction or a rename, and locks die with us.
        """
        self._stopping.wait()
        if self.should_exit:  # and not stopped by an error, which has its own exit code
            time.sleep(GRACE_SECONDS)
            log.info("Stopped. Unfinished work goes on at the next start.")
            os._exit(0)


def listen(host: str, port: int) -> socket.socket:
    """Bind the service's socket. uvicorn would fail at that only after the jobs had begun."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family)
    except OSError as error:
        reason = os_cause(OSError(error.errno, str(error.strerror).partition(" (while")[0]))
        raise CoshareError.coded(
            "service.cannot_listen", host=host, port=port, reason=reason
        ) from error
    # asyncio sets this only on sockets that it made. Without it, each answer waits 40 ms.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
