"""The list of cases, and the sets that open."""

from dataclasses import replace
from typing import Any

from dealer import (
    BR,
    CLASSIC,
    GEVENODD,
    GRDP,
    LOCAL,
    SEALED,
    SHORT,
    SPREAD,
    Dealer,
    Plan,
)

PLANS: dict[str, Plan] = {}
MANIFEST: list[dict[str, Any]] = []
FILES: dict[str, bytes] = {}
ARRAY: dict[str, Any] = {"m": 0, "polynomial": 0, "p": 5, "packet": 2}
REPAIR: dict[str, Any] = {"flags": LOCAL, "polynomial": 0x25, "p": 31, "tau": 1, "chunk": 50}
WIDE: dict[str, Any] = {"m": 16, "polynomial": 0x1100B}


def case(
    name: str, base: str, rule: str, cause: str = "", also: Plan | None = None, **changes: Any
) -> None:
    """The case `base` with some changes, and the files of `also`. With a cause, it is refused."""
    plan = PLANS[name] = replace(PLANS[base] if base else Plan(), **changes)
    files = Dealer(plan).files()
    if also:
        files |= {f"other.{file}": data for file, data in Dealer(also).files().items()}
    files = {f"cases/{name}/{file}": data for file, data in files.items()}
    FILES.update(files)
    entry: dict[str, Any] = {"name": name, "rule": rule, "inputs": list(files)}
    if cause in ("", "damage"):
        entry |= {"expect": "either" if cause else "secret", "secret": plan.secret.hex()}
    else:
        entry |= {"expect": "refuse", "cause": cause, "control": base}
    MANIFEST.append(entry)


def opening() -> None:
    case("rs", "", "The default code, in two chunks.")
    case("rs-all", "rs", "More shares than the threshold.", give=(0, 3, 2, 1))
    case("rs-wide", "rs", "GF(2^16), with a padded last symbol.", **WIDE)
    case("rs-4-of-7", "rs", "Several shares are missing.", n=7, t=4, give=(2, 3, 5, 7, 0))
    case("rs-1-of-1", "rs", "The least set.", n=1, t=1, give=(1, 0))
    case("rs-other-field", "rs", "Any primitive polynomial is allowed.", polynomial=0x12B)
    case("sealed", "rs", "The stream has no seed.", flags=SEALED)
    case("empty", "rs", "An empty secret.", secret=b"")
    case("empty-sealed", "sealed", "An empty stream is one empty chunk.", secret=b"")
    case(
        "exact",
        "rs",
        "A stream that fills its chunks ends with an empty one.",
        secret=bytes(range(96)),
    )
    case("many-chunks", "rs", "The least chunk size, at which the seed fills chunk 0.", chunk=32)
    case("classic", "rs", "Shamir's code has no public file.", code=CLASSIC, give=(1, 3))
    case("classic-all", "classic", "More shares than the threshold.", give=(1, 2, 3))
    case("classic-wide", "classic", "GF(2^16).", **WIDE)
    case("classic-aes-field", "classic", "The polynomial need not be primitive.", polynomial=0x11B)
    case("classic-alone", "classic", "A threshold of 1.", t=1, give=(1,), secret=b"key")
    for name, code in ("gevenodd", GEVENODD), ("grdp", GRDP), ("br", BR):
        public = () if code == BR else (0,)
        case(name, "rs", "An array code.", code=code, give=(1, 3, *public), **ARRAY)
        case(f"{name}-all", name, "More shares than the threshold.", give=(1, 2, 3, *public))
        case(f"{name}-local", name, "Local repair.", give=(1, 2, *public), packet=1, **REPAIR)
    case("local-127", "br-local", "Local repair with p = 127.", p=127, polynomial=0x83, chunk=119)
    case("short", "rs", "Share lines and a public file.", flags=SHORT)
    case(
        "short-sealed",
        "short",
        "Sealed, with an empty last chunk.",
        flags=SHORT | SEALED,
        secret=bytes(range(64)),
    )
    case("short-wide", "short", "The key is shared over GF(2^16).", **WIDE)
    case(
        "capitals",
        "short",
        "Letter case and spaces in a line are ignored.",
        edits={"file 1": lambda line: line[:50].upper() + b" " + line[50:].upper()},
    )
    case("numbered", "short", "The public file as numbered lines.", spelling="numbered")
    case("armor", "rs", "Files in armor.", spelling="armor")
    case(
        "spread", "rs", "Version 2, with a padded last chunk.", version=2, flags=SPREAD, give=(1, 3)
    )
    case("spread-all", "spread", "More files than the threshold.", give=(1, 2, 3))
    case(
        "spread-wide",
        "spread",
        "GF(2^16), and an odd chunk size.",
        n=5,
        t=3,
        give=(2, 4, 5),
        chunk=33,
        **WIDE,
    )
    case("spread-empty", "spread", "Sealed and empty.", flags=SPREAD | SEALED, secret=b"")
    case("spread-armor", "spread", "Version 2 in armor.", spelling="armor")
    case("most-holders", "classic-alone", "n = 1000.", n=1000, **WIDE)
    case("most-classic", "classic-alone", "n = 2^m - 1.", n=255)
    case("most-rs", "empty-sealed", "n = 2^m - 2.", n=254, t=1, give=(1, 0))
    case("most-array", "gevenodd", "n = p - 1.", n=4)
    case("largest-p", "br", "p = 1103.", p=1103, packet=1, chunk=1102)
    case("largest-chunk", "rs", "C = 2^20.", chunk=2**20)
    case("largest-spread-chunk", "spread", "C = 2^24.", n=2, give=(1, 2), chunk=2**24)
    case("largest-batch", "classic-alone", "The bodies of a chunk take 24 MiB.", n=24, chunk=2**20)
