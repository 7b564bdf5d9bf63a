"""Sets with one fault each, made from those that open."""

from dataclasses import replace
from typing import Any

from algebra import ALPHABET, product
from dealer import CLASSIC, LOCAL, ORDER, SHORT, SPREAD, Dealer, Edit, number
from honest import PLANS, case

NEXT_SYMBOL = bytes.maketrans(ALPHABET.encode(), (ALPHABET[1:] + ALPHABET[0]).encode())
ANOTHER_SEED = bytes(range(1, 33))


def flip(at: int, bits: int = 1) -> Edit:
    return lambda data: bytes(b ^ bits * (i == at % len(data)) for i, b in enumerate(data))


def drop(_: bytes) -> bytes:
    return b""


def add_order(signature: bytes) -> bytes:
    return signature[:32] + (number(signature[32:]) + ORDER).to_bytes(32, "little")


def spoil_checksum(line: bytes) -> bytes:
    """Changes all 15 symbols, which is more than a reader can correct."""
    return line[:-16] + line[-16:].translate(NEXT_SYMBOL)


def headers() -> None:
    def refuse(name: str, base: str, rule: str, **changes: Any) -> None:
        case(name, base, rule, "header", **changes)

    case(
        "magic",
        "classic-alone",
        "The magic is fixed, even if another is signed.",
        "magic",
        edits={"header": flip(1)},
    )
    case("version-3", "rs", "The version is 1 or 2.", "version", version=3)
    case("version-0", "rs", "The version is 1 or 2.", "version", version=0)
    refuse("unknown-flag", "rs", "There are four flags.", flags=16)
    refuse("unknown-code", "rs", "There are five codes.", says={"code": 6})
    for unused in "p", "tau", "packet":
        refuse(f"unused-{unused}", "rs", "Fields that do not apply are zero.", says={unused: 1})
    refuse("unused-m", "br", "Fields that do not apply are zero.", says={"m": 8})
    refuse("unused-g", "br", "Fields that do not apply are zero.", says={"polynomial": 0x25})
    refuse("threshold-0", "classic-alone", "t is at least 1.", says={"t": 0})
    refuse("threshold-above-n", "classic-all", "t is at most n.", says={"t": 4})
    refuse("piece-above-n", "classic-alone", "A piece is at most n.", n=4, give=(4,), says={"n": 3})
    refuse("too-many-holders", "most-holders", "n is at most 1000.", n=1001)
    refuse("too-many-classic", "most-classic", "n is at most 2^m - 1.", n=256)
    refuse("too-many-rs", "most-rs", "n is at most 2^m - 2.", n=255)
    refuse("too-many-array", "most-array", "n is at most p - 1.", n=5)
    refuse("m-24", "classic-alone", "m is 8 or 16.", m=24, polynomial=0x100001B, chunk=66)
    refuse(
        "reducible",
        "classic-alone",
        "The polynomial is irreducible.",
        polynomial=product(0x13, 0x19),
    )
    refuse(
        "wrong-degree", "classic-alone", "The polynomial has degree m.", says={"polynomial": 0x211}
    )
    refuse("not-primitive", "rs", "The polynomial of rs is primitive.", polynomial=0x11B)
    refuse("p-composite", "gevenodd", "p is prime.", p=25, packet=1, chunk=48)
    refuse("p-even", "gevenodd", "p is odd.", p=2, n=1, t=1, give=(1, 0))
    refuse("p-too-large", "largest-p", "p is at most 1103.", p=1109, chunk=1108)
    refuse("packet-0", "br", "A packet has at least one byte.", says={"packet": 0})
    refuse("local-rs", "rs", "Local repair needs an array code.", says={"flags": LOCAL, "tau": 1})
    refuse("local-tau", "br-local", "Under local repair, tau is 1.", tau=2)
    refuse(
        "local-p", "br-local", "Local repair has four values of p.", p=7, polynomial=0xB, chunk=48
    )
    refuse("local-no-factor", "br-local", "g is a factor of M_p.", says={"polynomial": 0x23})
    refuse(
        "local-degree",
        "br-local",
        "g has degree 5 if p is 31.",
        polynomial=product(0x25, 0x29),
        chunk=40,
    )
    refuse("short-classic", "short", "Short shares go with rs only.", says={"code": CLASSIC})
    refuse("spread-classic", "spread", "A spread set goes with rs only.", says={"code": CLASSIC})
    refuse(
        "spread-short", "spread", "Flag 8 does not go with flag 1.", says={"flags": SPREAD | SHORT}
    )
    refuse(
        "spread-local", "spread", "Flag 8 does not go with flag 4.", says={"flags": SPREAD | LOCAL}
    )
    refuse("spread-version-1", "spread", "Flag 8 is not set in version 1.", version=1)
    refuse("plain-version-2", "rs", "Flag 8 is set in version 2.", version=2)
    refuse("chunk-too-small", "many-chunks", "C is at least 32.", chunk=31)
    refuse("chunk-too-large", "largest-chunk", "C is at most 2^20.", chunk=2**20 + 1)
    refuse("chunk-not-symbols", "rs-wide", "C is a multiple of a symbol.", chunk=101)
    refuse("chunk-not-stripes", "br", "C is a multiple of a stripe.", chunk=100)
    refuse("spread-chunk-too-small", "spread", "C is at least 32.", chunk=31)
    refuse("spread-chunk-too-large", "largest-spread-chunk", "C is at most 2^24.", chunk=2**24 + 1)
    refuse("batch-too-large", "largest-batch", "The bodies of a chunk take at most 24 MiB.", n=25)


def signatures() -> None:
    def unsigned(name: str, base: str, rule: str, step: str, edit: Edit) -> None:
        case(name, base, rule, "record", edits={step: edit})

    alone = "classic-alone"
    case(
        "header-signature",
        alone,
        "A header's signature must hold.",
        "signature",
        edits={"signature of header 1": lambda s: s[32:] + s[:32]},
    )
    case(
        "header-non-canonical",
        alone,
        "S is below the order of the group.",
        "signature",
        edits={"signature of header 1": add_order},
    )
    case(
        "small-order-key",
        "sealed",
        "The key is not of small order.",
        "signature",
        small_order="key",
    )
    case("header-small-order", "rs", "R is not of small order.", "signature", small_order="header")
    case("record-small-order", "rs", "R is not of small order.", "record", small_order="record")
    unsigned(
        "record-signature",
        "rs",
        "A record's signature must hold.",
        "signature 1/1",
        lambda s: s[32:] + s[:32],
    )
    unsigned(
        "record-non-canonical",
        "rs",
        "S is below the order of the group.",
        "signature 1/1",
        add_order,
    )
    unsigned(
        "record-body",
        "rs",
        "The signature covers the body.",
        "record 1/1",
        lambda r: r[:68] + bytes(len(r) - 68),
    )
    unsigned(
        "public-body",
        "rs",
        "Public records are signed too.",
        "record 4/1",
        lambda r: r[:68] + bytes(len(r) - 68),
    )
    unsigned("last-byte", "rs", "The last chunk is signed as the last.", "last 1/1", flip(0))
    unsigned(
        "spread-signature",
        "spread",
        "Records of version 2 are signed too.",
        "signature 1/1",
        add_order,
    )
    case(
        "no-last-chunk",
        "exact",
        "Success needs a last chunk, even an empty one.",
        "record",
        edits={f"record {j}/2": drop for j in (1, 3, 4, 5)},
    )
    case(
        "short-no-last-chunk",
        "short-sealed",
        "Success needs a last chunk.",
        "record",
        edits={"record 0/1": drop},
    )
    case(
        "spread-no-last-chunk",
        "spread",
        "Success needs a last chunk.",
        "record",
        edits={"record 1/1": drop, "record 3/1": drop},
    )
    case(
        "key-signatures",
        "short",
        "One key record's signature must hold.",
        "record",
        edits={f"signature key {j}": add_order for j in (1, 2)},
    )
    # In the case "exact", a header takes 134 bytes and a full record 132.
    unsigned(
        "repeated-record",
        "exact",
        "A record stands for its own chunk only.",
        "file 1",
        lambda f: f[:266] + f[134:266] + f[398:],
    )
    case(
        "other-column",
        "exact",
        "A record stands for its own column only.",
        "record",
        edits={"record 1/1": lambda _: Dealer(PLANS["exact"]).files()["3.share"][266:398]},
    )
    foreign = Dealer(replace(PLANS["exact"], seed=ANOTHER_SEED)).files()["1.share"]
    unsigned(
        "foreign-record",
        "exact",
        "A record stands for its own set only.",
        "record 1/1",
        lambda _: foreign[266:398],
    )
    case("too-few", "rs", "Recovery needs t shares.", "quorum", give=(1, 0))
    case(
        "share-twice",
        "rs",
        "Copies of a share count once.",
        "quorum",
        replace(PLANS["rs"], give=(1,)),
        give=(1, 0),
    )
    case("no-public", "rs", "Recovery needs the public file.", "public", give=(1, 2, 3))
    case(
        "mixed-sets",
        "rs",
        "Inputs of two sets are refused, though one has a quorum.",
        "sets",
        replace(PLANS["rs"], seed=ANOTHER_SEED, give=(2,)),
    )

    case(
        "reordered",
        "exact",
        "Records out of order give the secret or nothing.",
        "damage",
        edits={"file 1": lambda f: f[:134] + f[266:398] + f[134:266] + f[398:]},
    )
    case(
        "unsigned-length",
        "rs",
        "L is believed only if it is signed.",
        "damage",
        edits={"record 1/1": flip(0)},
    )
    case(
        "trailing-bytes",
        "rs",
        "Bytes after the last batch are no part of the secret.",
        "damage",
        edits={"file 1": lambda f: f + b"more"},
    )
    case(
        "damaged-spare",
        "rs-all",
        "A damaged record is not used.",
        "damage",
        edits={"record 1/1": flip(-1)},
    )
    case(
        "damaged-row",
        "br-local",
        "Local repair can mend a row.",
        "damage",
        edits={"record 1/0": flip(-1)},
    )
    case(
        "typing-error",
        "short",
        "A wrong character can be corrected.",
        "damage",
        edits={"file 1": lambda f: f[:60] + f[60:61].translate(NEXT_SYMBOL) + f[61:]},
    )


def lies() -> None:
    def lie(name: str, base: str, rule: str, *steps: str, at: int = -1) -> None:
        case(name, base, rule, "contradiction", edits={step: flip(at) for step in steps})

    for code in "rs", "classic", "gevenodd", "grdp", "br", "spread":
        lie(f"{code}-no-codeword", f"{code}-all", "The columns are a codeword.", "body 3/1", at=0)
    lie("local-no-codeword", "br-local", "Each column is a multiple of (1 + x)g.", "body 1/1")
    for base in "sealed", "spread":
        twin = replace(PLANS[base], give=(1,), edits={"body 1/0": flip(0)})
        case(f"{base}-two-bodies", base, "One record has one body.", "contradiction", twin)
    lie("two-lengths", "br", "The records of a chunk have one length.", "length 3/1", at=0)
    lie("symbol-padding", "rs-wide", "Padding is zero.", "chunk 1")
    lie("stripe-padding", "br", "Padding is zero.", "chunk 1")
    lie("spread-padding", "spread", "Padding is zero.", "padded text 1")
    lie("seed", "rs", "The seed gives the public key.", "seed")
    case(
        "seed-cut",
        "empty",
        "The stream holds a whole seed.",
        "contradiction",
        edits={"seed": lambda s: s[:31]},
    )
    for mode, first in ("short", 1), ("spread", 4):
        lie(f"{mode}-seed", mode, "The seed gives the public key.", "seed")
        lie(f"{mode}-tag", mode, "A ciphertext meets its tag.", "text 1")
        lie(f"{mode}-nonce", mode, "The nonce marks the last chunk.", "nonce 1")
        lie(
            f"{mode}-key-parities",
            mode,
            "Both key records have the same parities.",
            f"body key {first + 1}",
            at=0,
        )
        lie(
            f"{mode}-key-commitments",
            mode,
            "Both key records have the same commitments.",
            f"body key {first + 1}",
            at=96,
        )
        lie(
            f"{mode}-absent-share",
            mode,
            "Every rebuilt share meets its commitment, the absent ones too.",
            "share 2",
        )
        case(
            f"{mode}-commitment",
            mode,
            "A share is used only if it meets its commitment.",
            "commitment",
            edits={"share 1 as held": flip(0)},
        )
    lie(
        "spread-key-files",
        "spread",
        "All files have the same commitments.",
        "body key 8",
        "body key 9",
        at=96,
    )


def lines() -> None:
    def share(name: str, rule: str, edit: Edit) -> None:
        case(name, "short", rule, "line", edits={"symbols of share 1": edit})

    def numbered(name: str, rule: str, step: str, edit: Edit) -> None:
        case(name, "numbered", rule, "line", edits={step: edit})

    case(
        "line-checksum",
        "short",
        "A share line meets its checksum.",
        "line",
        edits={"file 1": spoil_checksum},
    )
    share("line-version", "A share line has version 1.", flip(0, 3))
    share("line-index-0", "The index is at least 1.", flip(2))
    share("line-threshold-0", "The threshold is at least 1.", flip(4, 2))
    share("line-padding", "The bit after the share is zero.", flip(-1))
    case(
        "line-other-set",
        "short",
        "A line names its set.",
        "sets",
        edits={"symbols of share 1": flip(5)},
    )
    numbered("numbered-checksum", "A numbered line meets its checksum.", "line 2", spoil_checksum)
    numbered("numbered-missing", "Every numbered line is needed.", "line 2", drop)
    numbered("numbered-version", "A numbered line has version 1.", "symbols", flip(0, 3))
    numbered(
        "numbered-30-bits", "The fingerprint starts with the lines' 30 bits.", "30 bits", flip(-1)
    )
    numbered("numbered-padding", "Only zeros follow the last batch.", "packed", flip(-1))
    numbered(
        "numbered-signature",
        "Every signature holds, that of the second key record too.",
        "signature key 2",
        add_order,
    )
