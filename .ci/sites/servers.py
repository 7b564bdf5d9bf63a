"""S3 and WebDAV servers on the loopback address, and an rclone that knows of nothing else."""

import os
import re
import shutil
import subprocess
import sys
import time
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Literal

from relay import LOOPBACK

ROOT = Path(__file__).resolve().parents[2]
USER, PASSWORD = "backup-user", "Correct7Horse7Staple"
# Only a fault takes this long.
PATIENCE = 180

Protocol = Literal["s3", "webdav"]


@cache
def rclone() -> str:
    found = shutil.which("rclone", path=f"{ROOT}/target/servers/bin:{os.environ['PATH']}")
    return found or sys.exit("rclone is missing: run .ci/install")


def environment(home: Path) -> dict[str, str]:
    """Inherits nothing, so no proxy, key or remote of the caller's."""
    return {
        "PATH": f"{Path(rclone()).parent}:{os.defpath}",
        "HOME": str(home),
        "RCLONE_CONFIG": str(home / "rclone.conf"),
        "AWS_EC2_METADATA_DISABLED": "true",
    }


@cache
def obscured(password: str) -> str:
    """The form in which rclone takes a WebDAV password."""
    command = [rclone(), "obscure", "--config=", password]
    return subprocess.check_output(command, env={}, text=True).strip()


def section(name: str, protocol: Protocol, port: int, password: str = PASSWORD) -> str:
    """A remote, for rclone's configuration."""
    url = f"http://{LOOPBACK}:{port}"
    if protocol == "s3":
        keys = f"env_auth = false\naccess_key_id = {USER}\nsecret_access_key = {password}"
        return f"[{name}]\ntype = s3\nprovider = Rclone\nendpoint = {url}\n{keys}\n"
    return f"[{name}]\ntype = webdav\nvendor = other\nurl = {url}\nuser = {USER}\npass = {obscured(password)}\n"


def wait_until(holds: Callable[[], object], what: str) -> None:
    deadline = time.monotonic() + PATIENCE
    while not holds():
        if time.monotonic() > deadline:
            raise TimeoutError(f"waited {PATIENCE} s in vain until {what}")
        time.sleep(0.02)


class Server:
    """Serves `root`. It keeps no listing, so a file may be changed there behind its back."""

    def __init__(self, protocol: Protocol, root: Path, etags: bool = True) -> None:
        root.mkdir(parents=True, exist_ok=True)
        log = root.with_suffix(".log")
        keys = [f"--auth-key={USER},{PASSWORD}"] if protocol == "s3" else [f"--user={USER}", f"--pass={PASSWORD}"]
        command = [rclone(), "serve", protocol, str(root), f"--addr={LOOPBACK}:0", "--dir-cache-time=0", *keys]
        if protocol == "s3" and not etags:
            command.append("--etag-hash=")
        with log.open("w") as messages:
            self.process = subprocess.Popen(
                command, env=environment(root.parent), stdin=subprocess.DEVNULL, stdout=messages, stderr=messages
            )

        def address() -> re.Match[str] | None:
            return re.search(r"http://[\d.]+:(\d+)/", log.read_text())

        try:
            wait_until(lambda: address() or self.process.poll() is not None, "the server listens")
            if not (found := address()):
                raise RuntimeError(f"the server did not start: {log.read_text()}")
        except BaseException:
            self.kill()
            raise
        self.port = int(found[1])

    def kill(self) -> None:
        self.process.kill()
        self.process.wait()
