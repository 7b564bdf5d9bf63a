"""Polynomials over GF(2) as integers, one codeword at a time, and the checksum of a line."""

from functools import reduce
from operator import xor

ALPHABET = "qpzry9x8gf2tvdw0s3jn54khce6mua7l"
GENERATORS = (
    0x3D59D273535EA62D897,
    0x7A9BECB6361C6C51507,
    0x543F9B7E6C38D8A2A0E,
    0x0C577EAECCF1990D13C,
    0x1887F74F8DC71B10651,
)


def total(terms: list[int]) -> int:
    return reduce(xor, terms, 0)


def product(a: int, b: int) -> int:
    return total([a << i for i in range(b.bit_length()) if b >> i & 1])


def remainder(a: int, modulus: int) -> int:
    while (shift := a.bit_length() - modulus.bit_length()) >= 0:
        a ^= modulus << shift
    return a


def power(a: int, exponent: int, modulus: int) -> int:
    result = 1
    for bit in f"{exponent:b}":
        result = remainder(product(product(result, result), a if bit == "1" else 1), modulus)
    return result


def interpolate(values: list[int], x: int, modulus: int) -> int:
    """f(x), for the f of least degree with f(1), f(2), ... = values."""
    order, terms = 2 ** (modulus.bit_length() - 1) - 1, []
    for j, term in enumerate(values, 1):
        for k in set(range(1, len(values) + 1)) - {j}:
            term = product(term, product(x ^ k, power(j ^ k, order - 1, modulus)))
        terms.append(term)
    return remainder(total(terms), modulus)


def check_bytes(data: bytes) -> bytes:
    result = b""
    for start in range(0, len(data), 25):
        group = data[start : start + 25]
        words = [sum((b >> bit & 1) << i for i, b in enumerate(group)) for bit in range(8)]
        checks = [remainder(word << 6, product(3, 0x25)) for word in words]
        result += bytes(sum((c >> i & 1) << bit for bit, c in enumerate(checks)) for i in range(6))
    return result


def symbols(value: int, count: int) -> bytes:
    return bytes(value >> 5 * i & 31 for i in reversed(range(count)))


def line(prefix: str, content: bytes) -> bytes:
    """A line with these five-bit symbols and their checksum."""
    name, r = prefix.encode(), 1
    for v in [*(c >> 5 for c in name), 0, *(c & 31 for c in name), *content, *bytes(15)]:
        feedback = total([g for i, g in enumerate(GENERATORS) if r >> 70 + i & 1])
        r = (r % 2**70) << 5 ^ v ^ feedback
    content += symbols(r ^ 0x43381E570BF4798AB26, 15)
    return f"{prefix}1{''.join(ALPHABET[v] for v in content)}\n".encode()
