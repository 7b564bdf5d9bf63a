"""A writer of docs/format.md that checks no limit, and can lie at any step.

Its random bytes are fixed, so it must never be given a real secret.
"""

import base64
import hashlib
import struct
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

from algebra import (
    check_bytes,
    interpolate,
    line,
    power,
    product,
    remainder,
    symbols,
    total,
)
from blake3 import blake3
from cryptography.hazmat.primitives.ciphers.aead import AESGCM
from nacl.signing import SigningKey

SHORT, SEALED, LOCAL, SPREAD = 1, 2, 4, 8
RS, CLASSIC, GEVENODD, GRDP, BR = range(1, 6)
ORDER = 2**252 + 27742317777372353535851937790883648493
IDENTITY, BASE_POINT = b"\x01" + bytes(31), b"\x58" + b"\x66" * 31

Edit = Callable[[bytes], bytes]


@dataclass(frozen=True)
class Plan:
    """A set, and the pieces of it that a reader gets."""

    version: int = 1
    flags: int = 0
    code: int = RS
    n: int = 3
    t: int = 2
    m: int = 8
    polynomial: int = 0x11D
    p: int = 0
    tau: int = 0
    packet: int = 0
    chunk: int = 64
    secret: bytes = b"Any quorum opens this, and fewer holders learn nothing."
    give: tuple[int, ...] = (1, 3, 0)
    seed: bytes = bytes(range(32))
    spelling: str = "binary"
    # Fields that the header states otherwise than they are used.
    says: dict[str, Any] = field(default_factory=dict)
    # Changes to the bytes at the steps that `Dealer.step` names.
    edits: dict[str, Edit] = field(default_factory=dict)
    # The identity stands for the "key", or for R in the signatures of each "header" or "record".
    small_order: str = ""


def number(data: bytes) -> int:
    return int.from_bytes(data, "little")


def pad(data: bytes, unit: int) -> bytes:
    return data + bytes(-len(data) % unit)


class Dealer:
    def __init__(self, plan: Plan) -> None:
        self.plan, self.unused, self.draws = plan, set(plan.edits), 0
        self.key = SigningKey(plan.seed)
        self.public = IDENTITY if plan.small_order == "key" else bytes(self.key.verify_key)
        s = replace(plan, **plan.says)
        fields = s.version, s.flags, s.code, s.n, s.t, s.m, s.polynomial, s.p, s.tau, s.packet
        packed = struct.pack("<BBBHHBQHHII", *fields, s.chunk)
        self.common = self.step("header", b"\x89SHM\x00\x1a\xff\n" + packed + self.public)
        self.label = f"shamir-mod v{2 if plan.version == 2 else 1} "
        self.fingerprint = self.derive("fingerprint", self.common)
        self.local = bool(plan.flags & LOCAL)
        self.rows = plan.p if self.local else plan.p - 1
        self.data_rows = plan.p - plan.polynomial.bit_length() if self.local else self.rows
        self.modulus = plan.polynomial
        if plan.p:
            self.modulus = 2**plan.p + 1 if self.local else 2**plan.p - 1

    def step(self, name: str, data: bytes) -> bytes:
        self.unused.discard(name)
        return self.plan.edits[name](data) if name in self.plan.edits else data

    def derive(self, context: str, data: bytes) -> bytes:
        return blake3(data, derive_key_context=self.label + context).digest()

    def random(self, size: int) -> bytes:
        self.draws += 1
        return blake3(self.plan.seed + struct.pack("<Q", self.draws)).digest(size)

    def sign(self, context: str, data: bytes) -> bytes:
        """With a point of small order, this meets the bare equation of RFC 8032."""
        message = (self.label + context).encode() + self.fingerprint + data
        if self.plan.small_order == "key":
            return BASE_POINT + (1).to_bytes(32, "little")
        if self.plan.small_order == context:
            a = number(hashlib.sha512(self.plan.seed).digest()[:32]) & 2**254 - 8 | 2**254
            k = number(hashlib.sha512(IDENTITY + self.public + message).digest())
            return IDENTITY + (k * a % ORDER).to_bytes(32, "little")
        return self.key.sign(message).signature

    def guarded(self, data: bytes) -> bytes:
        flags = self.plan.says.get("flags", self.plan.flags)
        wanted = flags & (SHORT | LOCAL | SPREAD) and self.plan.spelling != "numbered"
        return data + check_bytes(data) if wanted else data

    def header(self, piece: int) -> bytes:
        index = struct.pack("<H", piece)
        signature = self.step(f"signature of header {piece}", self.sign("header", index))
        return self.guarded(self.common + index + signature)

    def record(self, column: int, chunk: int, length: int, body: bytes, key: bool = False) -> bytes:
        place = f"key {column}" if key else f"{column}/{chunk}"
        body = self.step(f"body {place}", body)
        frame = self.step(f"length {place}", struct.pack("<I", length))
        last = not key and number(frame) < self.plan.chunk
        signed = (
            struct.pack("<HQ", column, chunk) + frame + self.step(f"last {place}", bytes([last]))
        )
        signature = self.sign("record", signed + blake3(body, key=self.fingerprint).digest())
        frame += self.step(f"signature {place}", signature)
        if self.plan.spelling == "numbered" and place == "key 2":
            body = b""
        return self.step(f"record {place}", self.guarded(frame) + body)

    def elements(self, data: bytes) -> list[int]:
        """What a padded chunk adds to each codeword."""
        size = self.plan.packet or self.plan.m // 8
        cells = [number(data[i : i + size]) for i in range(0, len(data), size)]
        if not self.plan.p:
            return cells
        words = [
            sum((cells[start + i] >> bit & 1) << i for i in range(self.data_rows))
            for start in range(0, len(cells), self.data_rows)
            for bit in range(8 * size)
        ]
        if not self.local:
            return words
        h, spare = product(3, self.plan.polynomial), self.rows - self.data_rows
        return [w | remainder(w << spare, h) << self.data_rows for w in words]

    def body(self, words: list[int]) -> bytes:
        size = self.plan.packet or self.plan.m // 8
        if self.plan.p:
            words = [
                sum((words[start + bit] >> i & 1) << bit for bit in range(8 * size))
                for start in range(0, len(words), 8 * size)
                for i in range(self.rows)
            ]
        return b"".join(w.to_bytes(size, "little") for w in words)

    def codeword(self, d: list[int]) -> list[int]:
        """Columns 1 to n and the public ones, from D0 and n random elements."""
        s, modulus = self.plan, self.modulus
        r, places = s.n + 1 - s.t, list(range(s.n + 1))
        if s.code == CLASSIC:
            values = (
                total([product(c, power(j, i, modulus)) for i, c in enumerate(d[: s.t])])
                for j in places[1:]
            )
            return [remainder(value, modulus) for value in values]
        if s.code == BR:  # The columns are the coefficients of a polynomial with the roots α^u.
            d = d[: s.t]
            for u in range(r):
                d = [remainder(a ^ b << -u % s.p, modulus) for a, b in zip([*d, 0], [0, *d])]
            return d[1:]
        if s.code == GRDP:
            d, places[-1], modulus = [*d[:-1], total(d[:-1])], s.p - 1, 2**s.p + 1
        sums = (total([c << u * j for j, c in zip(places, d)]) for u in range(s.code == GRDP, r))
        return d[1:] + [remainder(value, modulus) for value in sums]

    def columns(self, d0: bytes) -> list[bytes]:
        s = self.plan
        drawn = [self.elements(self.random(len(d0))) for _ in range(s.n)]
        words = [self.codeword(list(d)) for d in zip(self.elements(d0), *drawn)]
        count = len(self.codeword([0] * (s.n + 1)))
        return [self.body([word[j] for word in words]) for j in range(count)]

    def chunks(self) -> list[bytes]:
        s = self.plan
        stream = s.secret if s.flags & SEALED else self.step("seed", s.seed) + s.secret
        return [stream[i : i + s.chunk] for i in range(0, len(stream) + 1, s.chunk)]

    def plain(self) -> dict[int, bytes]:
        s = self.plan
        files = {piece: self.header(piece) for piece in s.give}
        unit = self.data_rows * s.packet if s.p else s.m // 8
        for c, chunk in enumerate(self.chunks()):
            for j, body in enumerate(self.columns(self.step(f"chunk {c}", pad(chunk, unit))), 1):
                if (piece := j if j <= s.n else 0) in files:
                    files[piece] += self.record(j, c, len(chunk), body)
        return files

    def encrypted(self) -> dict[int, bytes]:
        s, key = self.plan, self.random(32)
        columns = self.columns(key)
        shares = {j: self.step(f"share {j}", columns[j - 1]) for j in range(1, s.n + 1)}
        table = b"".join(columns[s.n :])
        for j, share in shares.items():
            table += self.derive("commitment", self.fingerprint + struct.pack("<H", j) + share)
        shares = {j: self.step(f"share {j} as held", share) for j, share in shares.items()}
        cipher, texts = AESGCM(self.derive("cipher key", self.fingerprint + key)), []
        for c, chunk in enumerate(self.chunks()):
            nonce = self.step(f"nonce {c}", struct.pack("<Q3x?", c, len(chunk) < s.chunk))
            texts.append((len(chunk), self.step(f"text {c}", cipher.encrypt(nonce, chunk, None))))
        if s.flags & SPREAD:
            return {j: self.spread(j, table + shares[j], texts) for j in s.give}
        public = self.header(0)
        public += b"".join(self.record(j, 0, len(table), table, key=True) for j in (1, 2))
        public += b"".join(self.record(0, c, *text) for c, text in enumerate(texts))
        return {j: self.share_line(j, shares[j]) if j else public for j in s.give}

    def spread(self, j: int, table: bytes, texts: list[tuple[int, bytes]]) -> bytes:
        s, file = self.plan, self.header(j)
        for column in s.n + 2 * j - 1, s.n + 2 * j:
            file += self.record(column, 0, len(table), table, key=True)
        for c, (length, text) in enumerate(texts):
            words = self.elements(self.step(f"padded text {c}", pad(text, s.t * s.m // 8)))
            part = len(words) // s.t
            body = self.body([interpolate(words[i::part], j, s.polynomial) for i in range(part)])
            file += self.record(j, c, length, body)
        return file

    def share_line(self, j: int, share: bytes) -> bytes:
        payload = symbols(int.from_bytes(self.fingerprint[:16] + share, "big") << 1, 77)
        content = b"\x01" + symbols(j, 2) + symbols(self.plan.t, 2) + payload
        return line("shmod", self.step(f"symbols of share {j}", content))

    def numbered(self, packed: bytes) -> bytes:
        packed, lines = self.step("packed", pad(packed, 80)), b""
        start = self.step("30 bits", symbols(int.from_bytes(self.fingerprint[:4], "big") >> 2, 6))
        for i in range(count := len(packed) // 80):
            part = symbols(int.from_bytes(packed[80 * i : 80 * i + 80], "big"), 128)
            content = b"\x01" + symbols(i + 1, 2) + symbols(count, 2) + start + part
            lines += self.step(f"line {i + 1}", line("shpub", self.step("symbols", content)))
        return lines

    def files(self) -> dict[str, bytes]:
        s, result = self.plan, {}
        for j, data in (self.encrypted() if s.flags & (SHORT | SPREAD) else self.plain()).items():
            if s.spelling == "numbered" and not j:
                data = self.numbered(data)
            if s.spelling == "armor":
                label, text = b"SHARE" if j else b"PUBLIC FILE", base64.b64encode(data)
                rows = b"\n".join(text[i : i + 64] for i in range(0, len(text), 64))
                data = b"-----BEGIN SHAMIR-MOD %b-----\n%b\n" % (label, rows)
                data += b"-----END SHAMIR-MOD %b-----\n" % label
            result[f"{j}.share" if j else "public"] = self.step(f"file {j}", data)
        if self.unused:
            raise ValueError(f"no such steps: {self.unused}")
        return result
