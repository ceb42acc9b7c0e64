"""A real nginx with TLS, on loopback only, configured as the manual says."""

import os
import re
import shutil
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

from benchmarks.service import eventually
from tests.support.environment import ROOT, unavailable

PREFIX = "/coshare"
_BLOCK = re.compile(r"^```nginx\n(.*?)^```$", re.MULTILINE | re.DOTALL)
SERVER, USER_HEADER_LINE = _BLOCK.findall((ROOT / "docs" / "sign-in.md").read_text("utf-8"))


def public_url(port):
    """Where an nginx on this port offers the service."""
    return f"https://127.0.0.1:{port}{PREFIX}"


@contextmanager
def own_nginx(port, upstream, *, strips_prefix=True, directives="", passwords=None):
    """Proxy `public_url(port)` to the URL `upstream`. Gives the path of the certificate.

    `directives` are added to the location. With `passwords`, by login, nginx signs people in by
    HTTP Basic and names them in the manual's header.
    """
    program = shutil.which("nginx", path=f"{os.environ['PATH']}{os.pathsep}/usr/sbin")
    if not (program and shutil.which("openssl")):
        unavailable("nginx or openssl is not installed (on Debian: apt install nginx-light)")
    with tempfile.TemporaryDirectory(prefix="nginx-") as folder:
        home = Path(folder)
        _certify(home)
        if passwords:
            lines = (f"{login}:{{PLAIN}}{word}\n" for login, word in passwords.items())
            (home / "passwords").write_text("".join(lines), "utf-8")
            directives += f"auth_basic test; auth_basic_user_file passwords; {USER_HEADER_LINE}"
        server = _replaced(
            SERVER,
            {
                "listen 443": f"listen 127.0.0.1:{port}",
                "/etc/ssl": folder,
                "http://127.0.0.1:8000/;": f"{str(upstream).rstrip('/')}{'/' * strips_prefix};"
                + directives,
            },
        )
        kinds = "client_body", "proxy", "fastcgi", "uwsgi", "scgi"
        scratch = "".join(f"{kind}_temp_path {kind};" for kind in kinds)
        (home / "nginx.conf").write_text(
            "daemon off; master_process off; pid pid; events {}\n"
            f"http {{ access_log off; {scratch}\n{server}}}"
        )
        command = [program, "-p", folder, "-c", "nginx.conf", "-e", "stderr"]
        with (home / "log").open("w") as log, subprocess.Popen(command, stderr=log) as nginx:
            try:
                eventually(lambda: nginx.poll() is not None or (home / "pid").exists())
                assert nginx.poll() is None, (home / "log").read_text()
                yield home / "coshare.crt"
            finally:
                nginx.kill()


def _replaced(text, changes):
    for old, new in changes.items():
        assert old in text, f"docs/sign-in.md no longer has {old}"
        text = text.replace(old, new)
    return text


def _certify(home):
    command = ["openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256"]
    command += ["-nodes", "-keyout", "coshare.key", "-out", "coshare.crt", "-subj", "/CN=coshare"]
    command += ["-addext", "subjectAltName=IP:127.0.0.1"]
    subprocess.run(command, cwd=home, check=True, capture_output=True)
