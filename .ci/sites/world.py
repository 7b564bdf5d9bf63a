"""What one case works with: a directory, sites, and the binary."""

import json
import os
import random
import select
import signal
import socket
import subprocess
from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, Literal

from relay import LOOPBACK, Direction, Relay
from servers import (
    PASSWORD,
    PATIENCE,
    Protocol,
    Server,
    environment,
    section,
    wait_until,
)

MIB = 1 << 20
NAME = "data"
# For a site that will never answer. A healthy one needs a hundredth of this.
TIMEOUT = "--timeout=15"

Kind = Protocol | Literal["directory"]
PROTOCOLS: tuple[Protocol, ...] = ("s3", "webdav")


class Remote:
    """A server with its relay."""

    def __init__(self, name: str, protocol: Protocol, root: Path, cleanup: ExitStack) -> None:
        self.name, self.protocol, self.root = name, protocol, root
        self.password = PASSWORD
        self._cleanup = cleanup
        self.server = Server(protocol, root)
        cleanup.callback(lambda: self.server.kill())
        self.relay = Relay(self.server.port)
        cleanup.callback(self.relay.close)
        self.port = self.relay.port

    def take_down(self) -> None:
        """Leads the remote to a port of ours that refuses connections."""
        deaf = self._cleanup.enter_context(socket.socket())
        deaf.bind((LOOPBACK, 0))
        self.port = deaf.getsockname()[1]

    def kill_after(self, direction: Direction, count: int) -> None:
        def kill() -> None:
            self.server.kill()
            self.relay.cut()

        self.relay.stop_after(direction, count, kill)

    def restore(self) -> None:
        """Undoes every fault. What was held up is lost."""
        self.relay.cut()
        wait_until(self.relay.idle, "the relay is idle")
        if self.server.process.poll() is not None:
            self.server = Server(self.protocol, self.root)
            self.relay.server_port = self.server.port
        self.port, self.password, self.relay.full = self.relay.port, PASSWORD, False
        self.relay.resume()


@dataclass
class Site:
    place: str
    path: Path
    served_by: Remote | None = None

    @property
    def remote(self) -> Remote:
        assert self.served_by
        return self.served_by

    def share(self, number: int) -> Path:
        return self.path / f"{NAME}.{number}.share"

    def names(self) -> list[str]:
        return sorted(file.name for file in self.path.glob("*"))


def at(sites: Iterable[Site], option: str = "--site") -> list[str]:
    return [f"{option}={site.place}" for site in sites]


def contents(sites: Iterable[Site], hidden: bool = True) -> dict[Path, bytes]:
    files = (file for site in sites for file in site.path.glob("*"))
    return {file: file.read_bytes() for file in files if hidden or not file.name.startswith(".")}


def damage(file: Path, fraction: float = 0.5) -> None:
    data = bytearray(file.read_bytes())
    start = int(len(data) * fraction)
    data[start : start + 100] = bytes(byte ^ 0xFF for byte in data[start : start + 100])
    file.write_bytes(data)


def noise(size: int, seed: int = 1) -> bytes:
    return random.Random(seed).randbytes(size)


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self) -> Any:
        return json.loads(self.out)

    @property
    def statuses(self) -> list[str]:
        return [site["status"] for site in self.json["sites"]]


class Running:
    """A command, with all that it starts."""

    def __init__(self, world: "World", command: Sequence[str], piped: bool) -> None:
        self._world, self._command = world, command
        self._out, self._err = world.home / "stdout", world.home / "stderr"
        # Every descendant inherits the writing end, so the pipe ends when the last of them does.
        self._alive, inherited = os.pipe()
        self._ended = False
        with self._out.open("w") as out, self._err.open("w") as err:
            self.process = subprocess.Popen(
                command,
                cwd=world.home,
                env=world.env,
                stdin=subprocess.PIPE if piped else subprocess.DEVNULL,
                stdout=out,
                stderr=err,
                pass_fds=[inherited],
                start_new_session=True,
            )
        os.close(inherited)
        world.cleanup.callback(self._abandon)

    def feed(self, data: bytes) -> None:
        assert self.process.stdin
        self.process.stdin.write(data)
        self.process.stdin.flush()

    def kill_when(self, holds: Callable[[], object], what: str) -> None:
        """Kills our process alone, so that whatever it started lives on."""
        wait_until(lambda: holds() or self.process.poll() is not None, what)
        self.process.kill()
        assert self.process.wait() == -signal.SIGKILL, f"it ended before {what}: {self._err.read_text()}"

    def finish(self, status: int, data: bytes | None = None) -> Outcome:
        try:
            self.process.communicate(data, timeout=PATIENCE)
        finally:
            done = Outcome(self.process.returncode, self._out.read_text(), self._err.read_text())
            self._world.log.append(f"$ {' '.join(self._command)}\n{done.out}{done.err}[exit {done.status}]")
        self._ended = bool(select.select([self._alive], [], [], PATIENCE)[0])
        assert self._ended, "a process outlives the command"
        assert done.status == status, f"exit status {done.status}, not {status}"
        return done

    def _abandon(self) -> None:
        if not self._ended and not select.select([self._alive], [], [], 0)[0]:
            with suppress(ProcessLookupError):
                os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()
        os.close(self._alive)


@dataclass
class Set:
    secret: bytes
    fingerprint: str
    files: dict[Path, bytes]


class World:
    def __init__(self, binary: Path, home: Path, cleanup: ExitStack) -> None:
        self.binary, self.home, self.cleanup = binary, home, cleanup
        self.remotes: list[Remote] = []
        self.log: list[str] = []
        self._count = 0
        # TMPDIR does not exist until `allow_spooling`, so whatever spools a file fails.
        self.spool = home / "spool"
        self.env = environment(home) | {"TMPDIR": str(self.spool)}
        # Most of the time goes into starting rclone, which is quicker with fewer collections.
        self.env["GOGC"] = "400"

    def allow_spooling(self) -> None:
        self.spool.mkdir(exist_ok=True)

    def remote(self, name: str, protocol: Protocol) -> Remote:
        self.remotes.append(Remote(name, protocol, self.home / "servers" / name, self.cleanup))
        return self.remotes[-1]

    def site(self, kind: Kind, folder: str = "sets") -> Site:
        self._count += 1
        if kind == "directory":
            place = f"{folder}-disk{self._count}"
            return Site(place, self.home / place)
        remote = self.remote(f"{kind}-{self._count}", kind)
        if kind == "s3":
            (remote.root / "bucket").mkdir()
            folder = f"bucket/{folder}"
        return Site(f"{remote.name}:{folder}", remote.root / folder, remote)

    def sites(self, *kinds: Kind, folder: str = "sets") -> list[Site]:
        return [self.site(kind, folder) for kind in kinds]

    def mix(self, first: Protocol = "s3", count: int = 4) -> list[Site]:
        """Up to five sites. At a threshold of 3, `combine` reads the directories and the first."""
        kinds: list[Kind] = [first, "webdav" if first == "s3" else "s3", "directory", "directory", first]
        return self.sites(*kinds[:count])

    def start(self, *arguments: str, piped: bool = False, program: str | None = None) -> Running:
        config = (section(r.name, r.protocol, r.port, r.password) for r in self.remotes)
        Path(self.env["RCLONE_CONFIG"]).write_text("\n".join(config))
        return Running(self, [program or str(self.binary), *arguments], piped)

    def run(self, *arguments: str, status: int = 0, stdin: bytes | None = None) -> Outcome:
        done = self.start(*arguments, "--json", piped=stdin is not None).finish(status, stdin)
        assert done.json["ok"] == (status == 0)
        return done

    def secret(self, size: int, seed: int = 1) -> bytes:
        (self.home / NAME).write_bytes(secret := noise(size, seed))
        return secret

    def deal(self, sites: Sequence[Site], *mode: str, size: int = 2 * MIB, t: int = 3, seed: int = 1) -> Set:
        """Puts a set at the sites behind the servers' backs."""
        secret, dealt = self.secret(size, seed), self.home / f"dealt-{seed}"
        done = self.run("split", NAME, f"-t{t}", f"-n{len(sites)}", "-o", dealt.name, *mode)
        for number, site in enumerate(sites, 1):
            site.path.mkdir(parents=True, exist_ok=True)
            for file in [dealt / site.share(number).name, *dealt.glob("*.public")]:
                (site.path / file.name).write_bytes(file.read_bytes())
        return Set(secret, done.json["fingerprint"], contents(sites))

    def recovers(self, secret: bytes, *arguments: str) -> Outcome:
        done = self.run("combine", *arguments, "-o", "recovered")
        assert (self.home / "recovered").read_bytes() == secret, "a wrong secret"
        (self.home / "recovered").unlink()
        return done

    def refuses(self, *arguments: str, status: int = 1) -> Outcome:
        done = self.run("combine", *arguments, "-o", "recovered", status=status)
        assert not (self.home / "recovered").exists()
        return done

    def holds_set(self, sites: Sequence[Site], secret: bytes, public: bool, name: str = NAME) -> None:
        """Checks on the servers' own disks that each site has its whole files, and no others."""
        for number, site in enumerate(sites, 1):
            assert site.names() == [f"{name}.{number}.share"] + [f"{name}.public"] * public, (site, site.names())
        paths = [str(site.path) for site in sites]
        self.run("verify", *paths)
        self.recovers(secret, *paths)


Case = Callable[[World], None]
CASES: dict[str, Case] = {}
# These spend most of their time waiting for TIMEOUT.
WAITING: set[str] = set()


def case(*variants: object, waits: bool = False) -> Callable[[Callable[..., None]], None]:
    """Registers a case, once for each variant. A variant holds its arguments after the world."""

    def call(function: Callable[..., None], arguments: tuple[object, ...], world: World) -> None:
        function(world, *arguments)

    def register(function: Callable[..., None]) -> None:
        for variant in variants or [()]:
            arguments = variant if isinstance(variant, tuple) else (variant,)
            name = " ".join([function.__name__, *(str(argument)[:40] for argument in arguments)]).strip()
            CASES[name] = partial(call, function, arguments)
            if waits:
                WAITING.add(name)

    return register
