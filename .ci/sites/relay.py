"""A relay on the loopback address, in front of one server. It counts bytes, and stops at a given one."""

import re
import socket
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from io import BufferedReader
from typing import Literal

LOOPBACK = "127.0.0.1"
BLOCK = 1 << 16

Direction = Literal["up", "down"]


@dataclass(frozen=True)
class Request:
    method: str
    target: str
    copies: bool


class Relay:
    """Passes HTTP/1.1 on, unchanged. While `full`, it refuses every PUT itself."""

    def __init__(self, server_port: int) -> None:
        self.server_port = server_port
        self.passed: dict[Direction, int] = {"up": 0, "down": 0}
        self.requests: list[Request] = []
        self.full = False
        self.stopped = False
        self._limit: tuple[Direction, int, Callable[[], None]] | None = None
        self._cut = False
        self._open: set[socket.socket] = set()
        self._clients = 0
        self._changed = threading.Condition()
        self._listener = socket.create_server((LOOPBACK, 0))
        self.port: int = self._listener.getsockname()[1]
        threading.Thread(target=self._accept, daemon=True).start()

    def stop_after(self, direction: Direction, count: int, then: Callable[[], None] = lambda: None) -> None:
        """Lets `count` more bytes go that way, calls `then`, and passes nothing more until `resume`."""
        with self._changed:
            self._limit = (direction, self.passed[direction] + count, then)

    def cut(self) -> None:
        """Ends every connection, and each new one until `resume`."""
        with self._changed:
            self._cut = True
            for end in self._open:
                with suppress(OSError):
                    end.shutdown(socket.SHUT_RDWR)
            self._changed.notify_all()

    def resume(self) -> None:
        with self._changed:
            self._limit, self.stopped, self._cut = None, False, False
            self._changed.notify_all()

    def idle(self) -> bool:
        return self._clients == 0

    def close(self) -> None:
        self.cut()
        self._listener.shutdown(socket.SHUT_RDWR)
        self._listener.close()

    def _accept(self) -> None:
        with suppress(OSError):
            while True:
                client, _ = self._listener.accept()
                with self._changed:
                    self._clients += 1
                threading.Thread(target=self._serve, args=(client,), daemon=True).start()

    def _serve(self, client: socket.socket) -> None:
        with client, socket.socket() as server, suppress(OSError):
            try:
                with self._changed:
                    # A dead server's port may be another's by now.
                    if self._cut:
                        return
                    server.connect((LOOPBACK, self.server_port))
                    self._open |= {client, server}
                for end in (client, server):
                    end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                answers = threading.Thread(target=self._answers, args=(server, client), daemon=True)
                answers.start()
                with suppress(OSError), client.makefile("rb") as reader:
                    while self._request(reader, client, server):
                        pass
                with suppress(OSError):
                    server.shutdown(socket.SHUT_WR)
                answers.join()
            finally:
                with self._changed:
                    self._open -= {client, server}
                    self._clients -= 1

    def _request(self, reader: BufferedReader, client: socket.socket, server: socket.socket) -> bool:
        """Passes one request on, and says whether it was whole."""
        head = b""
        while not head.endswith(b"\r\n\r\n"):
            if not (line := reader.readline()):
                return False
            head += line
        method, target, _ = head.decode().split(" ", 2)
        fields = head.decode().lower()
        assert "\ntransfer-encoding:" not in fields, "the relay needs the length of a body"
        self.requests.append(Request(method, target, "\nx-amz-copy-source:" in fields))
        length = re.search(r"\ncontent-length: *(\d+)", fields)
        left = int(length[1]) if length else 0

        refused = self.full and method == "PUT"
        send: Callable[[bytes], None] = (lambda _: None) if refused else server.sendall
        if refused and "\nexpect: 100-continue" in fields:
            client.sendall(b"HTTP/1.1 100 Continue\r\n\r\n")
        self._pass("up", head, send)
        while left:
            if not (block := reader.read1(min(left, BLOCK))):
                return False
            left -= len(block)
            self._pass("up", block, send)
        if refused:
            client.sendall(b"HTTP/1.1 507 Insufficient Storage\r\nContent-Length: 0\r\n\r\n")
        return True

    def _answers(self, server: socket.socket, client: socket.socket) -> None:
        with suppress(OSError):
            while block := server.recv(BLOCK):
                self._pass("down", block, client.sendall)
        with suppress(OSError):
            client.shutdown(socket.SHUT_RDWR)

    def _pass(self, direction: Direction, block: bytes, send: Callable[[bytes], None]) -> None:
        while block:
            with self._changed:
                self._changed.wait_for(lambda: self._cut or not self.stopped)
                if self._cut:
                    raise ConnectionAbortedError
                count = len(block)
                if self._limit and self._limit[0] == direction:
                    count = min(count, self._limit[1] - self.passed[direction])
                    if count == 0:
                        self.stopped = True
                        self._limit[2]()
                        continue
                self.passed[direction] += count
            send(block[:count])
            block = block[count:]
