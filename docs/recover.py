#!/usr/bin/env python3
"""Recover a shamir-mod set, following format.md.

usage: recover.py SHARE... PUBLIC > secret

After `pip install blake3 cryptography PyNaCl`, this opens every kind of set and makes every check.
Without them it opens no short or spread set and checks no signature, so damage gives wrong bytes.
It mends nothing and is not constant-time. Discard the output unless the exit status is 0.
"""

import base64
import io
import re
import struct
import sys
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from functools import lru_cache, reduce
from itertools import count
from operator import xor
from typing import BinaryIO, TypeVar

try:
    from blake3 import blake3
    from cryptography.exceptions import InvalidTag
    from cryptography.hazmat.primitives.ciphers.aead import AESGCM
    from nacl.exceptions import BadSignatureError
    from nacl.signing import SigningKey, VerifyKey

    CHECKED = True
except ImportError:
    CHECKED = False

MAGIC, ALPHABET = b"\x89SHM\x00\x1a\xff\n", "qpzry9x8gf2tvdw0s3jn54khce6mua7l"
SHORT, SEALED, LOCAL, SPREAD = 1, 2, 4, 8
RS, CLASSIC, GEVENODD, GRDP, BR = range(1, 6)
GENERATORS = (
    0x3D59D273535EA62D897,
    0x7A9BECB6361C6C51507,
    0x543F9B7E6C38D8A2A0E,
    0x0C577EAECCF1990D13C,
    0x1887F74F8DC71B10651,
)
T = TypeVar("T")
# A column of many codewords at once: row i holds the coefficient of x^i of each.
Rows = list[int]
# The column, L and the body.
Record = tuple[int, int, bytes]


class Damaged(Exception):
    """The rest of one input cannot be used."""


def need(condition: object, message: str) -> None:
    if not condition:
        sys.exit(f"error: {message}")


def agree(condition: object, what: str) -> None:
    need(condition, f"the data contradict each other: {what}")


def only(values: Iterable[T], what: str) -> T:
    first, *rest = values
    agree(all(value == first for value in rest), what)
    return first


def warn(message: object) -> None:
    print(f"warning: {message}", file=sys.stderr)


def number(data: bytes) -> int:
    return int.from_bytes(data, "little")


def remainder(a: int, modulus: int) -> int:
    while (shift := a.bit_length() - modulus.bit_length()) >= 0:
        a ^= modulus << shift
    return a


@lru_cache(maxsize=2**16)
def times(a: int, b: int, modulus: int) -> int:
    return remainder(reduce(xor, (a << i for i in range(b.bit_length()) if b >> i & 1), 0), modulus)


def inverse(a: int, modulus: int) -> int:
    b, x, y = modulus, 1, 0
    while a != 1:
        if a < b:
            a, b, x, y = b, a, y, x
        shift = a.bit_length() - b.bit_length()
        a, x = a ^ b << shift, x ^ y << shift
    return remainder(x, modulus)


def reduced(rows: Rows, modulus: int) -> Rows:
    rows, degree = rows[:], modulus.bit_length() - 1
    taps = [i for i in range(degree) if modulus >> i & 1]
    while len(rows) > degree:
        top = rows.pop()
        for i in taps:
            rows[len(rows) - degree + i] ^= top
    return rows


def weighted_sum(terms: Iterable[tuple[int, Rows]], modulus: int) -> Rows:
    total = [0] * (2 * modulus.bit_length())
    for weight, rows in terms:
        for shift in (i for i in range(weight.bit_length()) if weight >> i & 1):
            for i, row in enumerate(rows, shift):
                total[i] ^= row
    return reduced(total, modulus)


class Set:
    """Bytes 0 to 67 of a header, and the arithmetic that they call for."""

    def __init__(self, common: bytes) -> None:
        self.common, self.key = common, common[36:]
        fields: tuple[int, ...] = struct.unpack_from("<BBBHHBQHHII", common, 8)
        self.version, self.flags, self.code, self.n, self.t, self.m = fields[:6]
        self.polynomial, self.p, self.tau, self.packet, self.chunk = fields[6:]
        need(self.version in (1, 2), f"format version {self.version} is unknown")
        self.r, self.array = self.n + 1 - self.t, self.code >= GEVENODD
        self.local, self.spread = bool(self.flags & LOCAL), bool(self.flags & SPREAD)
        self.encrypted = bool(self.flags & (SHORT | SPREAD))
        self.modulus = 2**self.p - 1 if self.array else self.polynomial
        self.parities = {CLASSIC: 0, BR: 0, GRDP: self.r - 1}.get(self.code, self.r)
        # A symbol or a stripe is `height` cells, and the first `filled` of them hold data.
        self.cell = self.packet if self.array else 1
        self.height = self.p - 1 + self.local if self.array else self.m // 8
        self.filled = self.p - self.polynomial.bit_length() if self.local else self.height
        self.unit = 1 if self.encrypted else self.filled * self.cell
        need(self.within_limits(), "a header is outside the limits")
        self.points = [1]
        while len(self.points) <= max(self.n, self.p):
            self.points.append(times(self.points[-1], 2, self.modulus))
        if self.code == GRDP:
            self.points[self.n] = self.points[self.p - 1]
        need(CHECKED or not self.encrypted, "this set needs blake3, cryptography and PyNaCl")
        self.label = f"shamir-mod v{self.version} "
        self.fingerprint = self.derive("fingerprint", common) if CHECKED else b""

    def within_limits(self) -> bool:
        p, f = self.p, self.polynomial
        if self.array:
            valid = self.n < p <= 1103 and p > 2 and all(p % d for d in range(2, p))
            valid = valid and self.packet > 0 and self.m == 0 and self.tau == self.local
            if self.local:
                degree = {31: 5, 127: 7, 257: 16, 1103: 29}.get(p)
                valid = valid and f.bit_length() - 1 == degree and not remainder(self.modulus, f)
            else:
                valid = valid and f == 0
        else:
            valid = (
                self.m in (8, 16) and f >> self.m == 1 and self.n < 2**self.m - (self.code == RS)
            )
            valid = valid and not (p or self.tau or self.packet or self.local)
            valid = valid and all(remainder(f, d) for d in range(2, 2 << self.m // 2))
            if valid and self.code == RS:
                x = 1
                valid = all((x := remainder(x << 1, f)) != 1 for _ in range(2**self.m - 2))
        columns = 1 if self.flags & SHORT else self.n + (0 if self.spread else self.parities)
        return (
            valid
            and RS <= self.code <= BR
            and 1 <= self.t <= self.n <= 1000
            and self.flags & ~SEALED in ((0, SHORT, LOCAL), (SPREAD,))[self.version == 2]
            and (self.code == RS or not self.encrypted)
            and 32 <= self.chunk <= (2**24 if self.spread else 2**20)
            and self.chunk % self.unit == 0
            and columns * self.body_size(self.chunk) <= 24 * 2**20
        )

    def body_size(self, length: int) -> int:
        if self.spread:
            return -(-(length + 16) // (self.t * self.height)) * self.height
        if self.encrypted:
            return length + 16
        return -(-length // self.unit) * self.height * self.cell

    def derive(self, context: str, data: bytes) -> bytes:
        return blake3(data, derive_key_context=self.label + context).digest()

    def verify(self, context: str, data: bytes, signature: bytes) -> None:
        """libsodium rejects non-canonical signatures and points of small order."""
        message = (self.label + context).encode() + self.fingerprint + data
        try:
            VerifyKey(self.key).verify(message, signature)
        except BadSignatureError:
            raise Damaged(f"the signature of a {context} fails") from None

    def rows(self, body: bytes, parity: bool = False) -> Rows:
        if not self.array:
            ones = number(b"\x01" * (len(body) // self.height))
            parts = [number(body[i :: self.height]) for i in range(self.height)]
            return [part >> bit & ones for part in parts for bit in range(8)]
        cells = [body[i : i + self.cell] for i in range(0, len(body), self.cell)]
        rows = [number(b"".join(cells[i :: self.height])) for i in range(self.height)]
        if self.local:
            valid = not reduce(xor, rows) and not any(reduced(rows, self.polynomial))
            agree(valid, "a column is no multiple of (1 + x)g")
        elif parity and self.code == GRDP:  # P_0 is zero, so the p rows of a parity sum to zero.
            rows.append(reduce(xor, rows))
        return reduced(rows, self.modulus)

    def data(self, rows: Rows, body_size: int) -> bytes:
        """The inverse of `rows`, less the rows of local repair."""
        size = body_size // self.height
        if not self.array:
            result = bytearray(body_size)
            for i in range(self.height):
                part = sum(row << bit for bit, row in enumerate(rows[8 * i : 8 * i + 8]))
                result[i :: self.height] = part.to_bytes(size, "little")
            return bytes(result)
        last = reduce(xor, rows) if self.local else 0
        parts = [(row ^ last).to_bytes(size, "little") for row in rows[: self.filled]]
        return b"".join(
            part[i : i + self.cell] for i in range(0, size, self.cell) for part in parts
        )

    def solve(self, target: int, known: dict[int, Rows], parities: list[Rows]) -> Rows:
        """One column by the formula of recovery. Each spare share gives one more way to it."""
        f, g = self.modulus, [1]
        for j in set(range(self.n + 1)) - {target, *known}:
            g = [a ^ times(b, self.points[j], f) for a, b in zip([0, *g], [*g, 0])]

        def g_at(x: int) -> int:
            return reduce(lambda y, c: times(y, x, f) ^ c, reversed(g))

        weights = {j: g_at(self.points[j]) for j in (target, *known)}
        parities, ways = [[]] * (self.r - len(parities)) + parities, []
        for u in range(self.r - len(g) + 1):
            terms = [*zip(g, parities[u:]), *((weights[j], rows) for j, rows in known.items())]
            ways.append(weighted_sum([(inverse(weights[target], f), weighted_sum(terms, f))], f))
            weights = {j: times(w, self.points[j], f) for j, w in weights.items()}
        return only(ways, "the columns are no codeword")

    def interpolate(self, targets: Iterable[int], known: dict[int, Rows]) -> list[Rows]:
        f, quorum = self.modulus, sorted(known)[: self.t]

        def weight(j: int, x: int) -> int:
            factors = (times(x ^ k, inverse(j ^ k, f), f) for k in quorum if k != j)
            return reduce(lambda a, b: times(a, b, f), factors, 1)

        def at(x: int) -> Rows:
            return weighted_sum(((weight(j, x), known[j]) for j in quorum), f)

        agree(
            all(at(j) == known[j] for j in known if j not in quorum), "the columns are no codeword"
        )
        return [at(x) for x in targets]


class File:
    """A binary file, read from start to end. A packed one came from numbered lines."""

    def __init__(
        self, name: str, source: BinaryIO, start: bytes = b"", packed: bool = False
    ) -> None:
        self.name, self.source, self.packed = name, source, packed
        header = start + self.read(134 - len(start))
        need(header.startswith(MAGIC), f"{name}: not a share")
        self.set, self.piece = Set(header[:68]), number(header[68:70])
        need(self.piece <= self.set.n, "a header is outside the limits")
        if CHECKED:
            self.set.verify("header", header[68:70], header[70:])
        self.guarded = bool(self.set.flags & ~SEALED) and not packed
        self.read(36 * self.guarded)

    def read(self, size: int) -> bytes:
        if len(data := self.source.read(size)) != size:
            raise Damaged("a header or a record is cut short")
        return data

    def record(self, column: int, chunk: int, key_size: int = 0, body: bytes = b"") -> Record:
        s, frame = self.set, self.read(68 + 18 * self.guarded)
        length = number(frame[:4])
        if length != key_size if key_size else length > s.chunk:
            raise Damaged("a record has an impossible length")
        body = body or self.read(key_size or s.body_size(length))
        if CHECKED:
            place = struct.pack("<HQI?", column, chunk, length, not key_size and length < s.chunk)
            s.verify("record", place + blake3(body, key=s.fingerprint).digest(), frame[4:68])
        return column, length, body

    def batch(self, chunk: int) -> list[Record]:
        """The records of a chunk, or for chunk -1 the two key records."""
        s = self.set
        if chunk < 0:
            column, size = s.n + 2 * self.piece - 1 if s.spread else 1, 32 * (s.r + s.n + s.spread)
            first = self.record(column, 0, size)
            return [first, self.record(column + 1, 0, size, first[2] if self.packed else b"")]
        if self.piece or s.encrypted:
            records = [self.record(self.piece, chunk)]
        else:
            records = [self.record(s.n + 1 + u, chunk) for u in range(s.parities)]
        if self.packed and records[0][1] < s.chunk and any(self.source.read()):
            raise Damaged("the padding of the numbered lines is not zero")
        return records


def batches(files: list[File], chunk: int) -> list[Record]:
    """The next batch of every file. A damaged file is dropped."""
    records = []
    for file in files[:]:
        try:
            records += file.batch(chunk)
        except Damaged as damage:
            warn(f"{file.name}: {damage}")
            files.remove(file)
    need(records, "no intact record is left")
    return records


def lines(text: str, prefix: str, size: int) -> Iterator[tuple[int, int, int]]:
    """The two numbers and the payload of each valid line of `size` symbols."""
    name = prefix.encode()
    for found in re.findall(
        f"{prefix}1([{ALPHABET}]{{{size}}})", re.sub("[^a-z0-9]", "", text.lower())
    ):
        values, r = [ALPHABET.index(c) for c in found], 1
        for v in [*(c >> 5 for c in name), 0, *(c & 31 for c in name), *values]:
            r = reduce(
                xor, (g for i, g in enumerate(GENERATORS) if r >> 70 + i & 1), r % 2**70 << 5 ^ v
            )
        a, b = values[1] << 5 | values[2], values[3] << 5 | values[4]
        if r == 0x43381E570BF4798AB26 and values[0] == 1 and a and b:
            yield a, b, reduce(lambda total, v: total << 5 | v, values[5:-15])
        else:
            warn("a line is not valid")


def load(inputs: list[BinaryIO]) -> tuple[list[File], list[tuple[int, bytes]]]:
    """The files of one set, and its share lines by holder."""
    files, text = [], ""

    def add(name: str, source: BinaryIO, start: bytes = b"", bits: int | None = None) -> None:
        try:
            file = File(name, source, start, packed=bits is not None)
            if bits not in (None, int.from_bytes(file.set.fingerprint[:4], "big") >> 2):
                raise Damaged("they name another set than they hold")
            files.append(file)
        except Damaged as damage:
            warn(f"{name}: {damage}")

    for source in inputs:
        if (start := source.read(8)) == MAGIC:
            add(source.name, source, start)
        else:
            text += (start + source.read()).decode("ascii", "ignore")
    for block in re.findall(r"-----BEGIN SHAMIR-MOD [A-Z ]+-----([^-]*)", text):
        add("armor", io.BytesIO(base64.b64decode(block)))
    pools: dict[tuple[int, int], dict[int, bytes]] = defaultdict(dict)
    for index, total, payload in lines(text, "shpub", 154):
        pools[total, payload >> 640][index] = (payload % 2**640).to_bytes(80, "big")
    for (total, bits), parts in pools.items():
        need(set(parts) == set(range(1, total + 1)), "a numbered line is missing")
        add("numbered lines", io.BytesIO(b"".join(parts[i] for i in sorted(parts))), bits=bits)
    need(files, "found no usable share or public file")
    need(len({file.set.common for file in files}) == 1, "the inputs belong to different sets")
    shares = []
    for index, _, payload in lines(text, "shmod", 97):
        need(payload % 2 == 0, "a line's last bit is not zero")
        data = (payload >> 1).to_bytes(48, "big")
        need(data[:16] == files[0].set.fingerprint[:16], "the inputs belong to different sets")
        shares.append((index, data[16:]))
    return files, shares


def cipher_key(s: Set, files: list[File], shares: list[tuple[int, bytes]]) -> bytes:
    records, size = batches(files, -1), 32 * (s.r + s.n)
    table = only((body[:size] for _, _, body in records), "the key records differ")
    cells = [table[i : i + 32] for i in range(0, size, 32)]
    if s.spread:
        shares = [((column - s.n + 1) // 2, body[size:]) for column, _, body in records]

    def committed(j: int, share: bytes) -> bool:
        digest = s.derive("commitment", s.fingerprint + struct.pack("<H", j) + share)
        return 1 <= j <= s.n and digest == cells[s.r + j - 1]

    known = {j: s.rows(share) for j, share in shares if committed(j, share)}
    need(len(known) >= s.t, f"need {s.t} different shares that meet their commitments")
    parities = [s.rows(cell) for cell in cells[: s.r]]
    key = s.data(s.solve(0, known, parities), 32)
    for j in set(range(1, s.n + 1)) - set(known):
        agree(committed(j, s.data(s.solve(j, known, parities), 32)), f"commitment {j} is not met")
    return s.derive("cipher key", s.fingerprint + key)


def decode(s: Set, bodies: dict[int, bytes]) -> bytes:
    """A chunk or its ciphertext, with any padding."""
    if s.flags & SHORT:
        return bodies[0]
    known = {j: s.rows(body) for j, body in bodies.items() if j <= s.n}
    need(len(known) >= s.t, f"need {s.t} different shares")
    size = len(bodies[min(known)])
    if s.spread or s.code == CLASSIC:
        targets = range(1, s.t + 1) if s.spread else [0]
        return b"".join(s.data(rows, size) for rows in s.interpolate(targets, known))
    parities = [s.rows(bodies[j], parity=True) for j in sorted(bodies) if j > s.n]
    need(len(parities) == s.parities, "need the public file")
    return s.data(s.solve(0, known, parities), size)


def main(inputs: list[BinaryIO]) -> None:
    files, shares = load(inputs)
    s = files[0].set
    if not CHECKED:  # Nothing tells a damaged spare from a good one, so none is read.
        by_piece = {file.piece: file for file in files}
        files = [by_piece[j] for j in sorted(by_piece)[: s.t + (0 in by_piece)]]
    key = cipher_key(s, files, shares) if s.encrypted else b""
    for chunk in count():
        records = batches(files, chunk)
        length = only((length for _, length, _ in records), "a chunk has two lengths")
        bodies = {column: body for column, _, body in records}
        agree(all(bodies[column] == body for column, _, body in records), "a record has two bodies")
        padded, end = decode(s, bodies), length + 16 * s.encrypted
        agree(not any(padded[end:]), "padding is not zero")
        data = padded[:end]
        if s.encrypted:
            try:
                data = AESGCM(key).decrypt(
                    struct.pack("<Q3x?", chunk, length < s.chunk), data, None
                )
            except InvalidTag:
                agree(False, "a ciphertext fails its tag")
        if chunk == 0 and not s.flags & SEALED:
            seed, data = data[:32], data[32:]
            agree(len(seed) == 32, "the seed is cut short")
            agree(not CHECKED or bytes(SigningKey(seed).verify_key) == s.key, "the seed is wrong")
        sys.stdout.buffer.write(data)
        if length < s.chunk:
            return


if __name__ == "__main__":
    if len(sys.argv) < 2 or sys.stdout.isatty():
        sys.exit(__doc__)
    if not CHECKED:
        warn(
            "without blake3, cryptography and PyNaCl no signature is checked, so damage goes unnoticed"
        )
    try:
        with ExitStack() as stack:
            main([stack.enter_context(open(path, "rb")) for path in sys.argv[1:]])
    except (OSError, ValueError) as error:
        sys.exit(f"error: {error}")
