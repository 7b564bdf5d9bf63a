#!/usr/bin/env python3
"""Recover a shamir-mod set made with the default `rs` code, following format.md.

usage: recover.py SHARE... PUBLIC > secret

This checks no signature, and is not constant-time. Damaged files give wrong bytes.
"""

import struct
import sys
from contextlib import ExitStack
from functools import reduce
from typing import BinaryIO

MAGIC_AND_VERSION = b"\x89SHM\x00\x1a\xff\n\x01"
HEADER, FRAME, SEED, SEALED, RS = 134, 68, 32, 2, 1


def read(file: BinaryIO, size: int) -> bytes:
    data = file.read(size)
    if len(data) != size:
        sys.exit(f"{file.name}: cut short, or not a share")
    return data


def main(inputs: list[BinaryIO]) -> None:
    files: dict[int, BinaryIO] = {}
    common = b""
    for file in inputs:
        header = read(file, HEADER)
        if header[:9] != MAGIC_AND_VERSION or header[9] & ~SEALED or header[10] != RS:
            sys.exit(f"{file.name}: not a version 1 file of a plain rs set")
        if common not in (b"", header[:68]):
            sys.exit(f"{file.name}: belongs to another set than {inputs[0].name}")
        common, files[int.from_bytes(header[68:70], "little")] = header[:68], file
    flags, n, t, m, polynomial, chunk = struct.unpack_from("<BxHHBQ8xI", common, 9)
    shares, width, order = sorted(set(files) - {0})[:t], m // 8, 2**m - 1
    if len(shares) < t or 0 not in files:
        sys.exit(f"need {t} different shares and the public file")

    power = [1]
    while len(power) < order:
        power.append(min(2 * power[-1], 2 * power[-1] ^ polynomial))
    log = {value: i for i, value in enumerate(power)}

    def times(a: int, b: int) -> int:
        return a and b and power[(log[a] + log[b]) % order]

    g = [1]  # G(x), lowest coefficient first
    for j in set(range(1, n + 1)) - set(shares):
        g = [a ^ times(b, power[j]) for a, b in zip([0, *g], [*g, 0])]

    def g_at(x: int) -> int:
        return reduce(lambda total, c: times(total, x) ^ c, reversed(g))

    def table(weight: int, i: int, o: int) -> bytes:
        """What byte i of a symbol adds to byte o of its term in D0."""
        factor = times(weight, power[-log[sum_of_g]])
        return bytes(times(factor, b << 8 * i) >> 8 * o & 255 for b in range(256))

    sum_of_g, pairs = g_at(1), [(i, o) for i in range(width) for o in range(width)]
    weights = [g_at(power[j]) for j in shares] + g
    tables = [[table(weight, i, o) for i, o in pairs] for weight in weights]
    skip, length = 0 if flags & SEALED else SEED, chunk
    while length == chunk:
        sums = [0] * width
        for piece, parts in zip(shares + [0] * len(g), tables):
            length = int.from_bytes(read(files[piece], FRAME)[:4], "little")
            body = read(files[piece], -(-min(length, chunk) // width) * width)
            for (i, o), part in zip(pairs, parts):
                sums[o] ^= int.from_bytes(body[i::width].translate(part), "little")
        plain = bytearray(len(body))
        for o in range(width):
            plain[o::width] = sums[o].to_bytes(len(body) // width, "little")
        sys.stdout.buffer.write(plain[skip:length])
        skip = 0


if __name__ == "__main__":
    if len(sys.argv) < 2 or sys.stdout.isatty():
        sys.exit(__doc__)
    print("warning: no signature is checked, so damage goes unnoticed", file=sys.stderr)
    try:
        with ExitStack() as stack:
            main([stack.enter_context(open(path, "rb")) for path in sys.argv[1:]])
    except OSError as error:
        sys.exit(str(error))
