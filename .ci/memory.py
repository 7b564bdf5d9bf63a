#!/usr/bin/env python3
"""Stops the binary as it exits, and searches all its writable memory for secrets, shares and keys.

usage: .ci/memory.py PATH/TO/shamir-mod [WORD...]    every mode, or those that contain a WORD
needs: Linux with ptrace, gcc, b3sum, openssl

It finds any 15 bytes in a row, and most runs of 8. Of hex and of long texts it finds any 23, and most runs of 16.
Give it a release build: others leave more on the stack.
"""

import base64
import ctypes
import hashlib
import json
import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from functools import reduce
from itertools import pairwise, product
from pathlib import Path

MODES = [
    *(f"--code {code}" for code in ("rs", "classic", "gevenodd", "grdp", "br")),
    *("--local-repair", "--sealed", "--short", "--short --sealed", "--spread"),
    *("--armor", "--armor --short", "--armor --spread"),
    *("--format gfshare", "--format vault"),
]
# A key; less than a chunk; and enough chunks for every worker.
SIZES = (32, 3000, 600_000)
HOLDERS = 3
TRACE_ME, CONTINUE, SET_OPTIONS, STOP_AT_EXIT, EXIT_EVENT = 0, 7, 0x4200, 0x40, 6
BECH32 = "qpzry9x8gf2tvdw0s3jn54khce6mua7l"

# Keys that no file gives away, such as the generator's, are caught as they are drawn.
SPY = """
#include <fcntl.h>
#include <sys/syscall.h>
#include <unistd.h>
ssize_t getrandom(void *bytes, size_t len, unsigned flags) {
    ssize_t got = syscall(SYS_getrandom, bytes, len, flags);
    int log = got < 32 ? -1 : open("drawn", O_WRONLY | O_APPEND);
    if (log >= 0 && write(log, bytes, got) == got) close(log);
    return got;
}
"""

libc = ctypes.CDLL(None, use_errno=True)
libc.ptrace.argtypes = [ctypes.c_long] * 4
Needles = dict[str, bytes]
Memory = dict[str, set[int]]


def ptrace(request: int, pid: int = 0, data: int = 0) -> None:
    if libc.ptrace(request, pid, 0, data) != 0:
        raise OSError(ctypes.get_errno(), "ptrace is not allowed here")


def words(data: bytes, start: int = 0) -> memoryview:
    return memoryview(data)[start:][: max(len(data) - start, 0) // 8 * 8].cast("Q")


def memory_at_exit(command: Sequence[str], piped: bool = False, status: int = 0) -> Memory:
    """The aligned words of each writable mapping. `<PATH` and `>PATH` stand for a file, or a pipe to it."""
    with ExitStack() as stack:
        arguments, pipes = [], []
        for word in command:
            if word[0] in "<>" and piped:
                script = 'cat "$0"' if word[0] == "<" else 'cat > "$0"'
                cat = subprocess.Popen(["sh", "-c", script, word[1:]], stdin=-1, stdout=-1)
                pipe = stack.enter_context(cat).stdout if word[0] == "<" else stack.enter_context(cat).stdin
                assert pipe
                pipes.append(pipe.fileno())
                word = f"/dev/fd/{pipes[-1]}"
            arguments.append(word.lstrip("<>"))
        Path("drawn").touch()
        messages = stack.enter_context(open("messages", "wb"))
        child = subprocess.Popen(
            arguments,
            stdin=subprocess.DEVNULL,
            stdout=messages,
            stderr=messages,
            pass_fds=pipes,
            env={"LD_PRELOAD": os.path.abspath("../spy.so"), "PATH": os.environ["PATH"]},
            preexec_fn=lambda: ptrace(TRACE_ME),  # noqa: PLW1509 (this program has one thread)
        )
        os.waitpid(child.pid, 0)
        # Opened now, as the binary will forbid it to anyone but root.
        maps = stack.enter_context(open(f"/proc/{child.pid}/maps"))
        contents = stack.enter_context(open(f"/proc/{child.pid}/mem", "rb", buffering=0))
        ptrace(SET_OPTIONS, child.pid, STOP_AT_EXIT)
        ptrace(CONTINUE, child.pid)
        while (stop := os.waitpid(child.pid, 0)[1]) >> 8 != signal.SIGTRAP | EXIT_EVENT << 8:
            ptrace(CONTINUE, child.pid, os.WSTOPSIG(stop))
        # A thread that is still ending could unmap its stack while that is being read.
        while len(os.listdir(f"/proc/{child.pid}/task")) > 1:
            time.sleep(0.001)
        memory: Memory = {}
        for fields in map(str.split, maps):
            if fields[1][1] == "w":
                start, end = (int(address, 16) for address in fields[0].split("-"))
                pages = (os.pread(contents.fileno(), 4096, at) for at in range(start, end, 4096))
                used = b"".join(page for page in pages if page != bytes(4096))
                name = os.path.basename(fields[5]) if fields[5:] else f"{(end - start) >> 10} KiB without a name"
                memory.setdefault(name, set()).update(words(used))
        ptrace(CONTINUE, child.pid)
        if child.wait() != status:
            sys.exit(f"{' '.join(command)} exited with {child.returncode}:\n{Path('messages').read_text()}")
    return memory


def finds(memory: Memory, needles: Needles) -> Iterator[str]:
    everything = set().union(*memory.values())
    for what, needle in needles.items():
        hits = set().union(*(everything.intersection(words(needle, start)) for start in range(8)))
        # Padding is no secret.
        hits = {word for word in hits if word.to_bytes(8, "little").count(0) < 4}
        # Few letters meet by chance: the heap holds the process's own map, in hex.
        if hits and len(needle) << 30 > len(set(needle)) ** 8:
            pairs = (pair for start in range(8) for pair in pairwise(words(needle, start)))
            hits = {word for pair in pairs if hits.issuperset(pair) for word in pair}
        for where, held in memory.items():
            if hits & held:
                yield f"{8 * len(hits & held)} bytes of {what} in {where}"


def xor(columns: Sequence[bytes]) -> bytes:
    size = min(map(len, columns))
    return reduce(int.__xor__, (int.from_bytes(column[:size], "little") for column in columns)).to_bytes(size, "little")


def tool(*command: str, data: bytes) -> bytes:
    return subprocess.run(command, input=data, capture_output=True, check=True).stdout


def needles_of(folder: str, mode: str, secret: bytes) -> Needles:
    """What must not outlive a command on a set, found by docs/format.md and checked against the secret."""
    files = {path.name: path.read_bytes() for path in sorted(Path(folder).iterdir())}
    needles = {f"{folder}/{name}": data for name, data in files.items() if name != "k.public"}
    armor = {name: re.search(rb"-----\n(.*)\n-----END", data, re.DOTALL) for name, data in files.items()}
    files |= {name: base64.b64decode(block[1]) for name, block in armor.items() if block}
    public = files.pop("k.public", b"")
    if "vault" in mode:
        for name, text in list(needles.items()):
            needles[f"{name} decoded"] = base64.b64decode(text)
            needles[f"{name} in hex"] = base64.b64decode(text).hex().encode()
    if "--format" in mode:
        return needles

    header = public or next(iter(files.values()))
    is_guarded, is_sealed, chunk = header[9] & 13, header[9] & 2, int.from_bytes(header[32:36], "little")
    start, frame = (170, 86) if is_guarded else (134, 68)
    first = start + frame
    if "--short" in mode:
        # A line starts with what is public: its holder, threshold and set.
        needles = {name: line[37:] for name, line in needles.items()}
        bits = [reduce(lambda sum, c: sum << 5 | BECH32.index(chr(c)), line[11:88], 0) for line in files.values()]
        shares = [(value >> 1).to_bytes(48, "big")[16:] for value in bits]
    elif "--spread" in mode:
        needles, shares = {}, [data[first + 32 * (2 + HOLDERS) :][:32] for data in files.values()]
    else:
        # Armor starts with the header and a frame, and ends with its label.
        needles = {name: text[600:-80] for name, text in needles.items() if "--armor" in mode}
        step = frame + chunk
        if "--local-repair" in mode:
            rows = int.from_bytes(header[24:26], "little")
            degree = int.from_bytes(header[16:24], "little").bit_length() - 1
            step = frame + chunk * rows // (rows - 1 - degree)
        shares = [
            b"".join(data[at + frame : at + step] for at in range(start, len(data), step)) for data in files.values()
        ]
    needles |= {f"share {holder} of {folder}": share for holder, share in enumerate(shares, 1)}

    # Three shares add up to column 0, with the first parity where that is not zero.
    has_parity = header[10] in (1, 3)
    stream = xor([*shares, header[first:]] if has_parity else shares)[:64]
    if "--short" in mode or "--spread" in mode:
        derive = ("b3sum", "--raw", "--derive-key")
        fingerprint = tool(*derive, f"shamir-mod v{header[8]} fingerprint", data=header[:68])
        key = tool(*derive, f"shamir-mod v{header[8]} cipher key", data=fingerprint + stream[:32])
        needles |= {f"the key of {folder}": stream[:32], f"the cipher key of {folder}": key}
        record = frame + 32 * (2 + HOLDERS + ("--spread" in mode))
        counter = f"{0:022x}{len(secret) + 32 * (not is_sealed) < chunk:02x}{2:08x}"
        sealed = header[start + 2 * record + frame :][:40]
        stream = tool("openssl", "enc", "-aes-256-ctr", "-K", key.hex(), "-iv", counter, data=sealed)
    if not is_sealed:
        seed, stream = stream[:32], stream[32:]
        needles |= {f"the seed of {folder}": seed, f"the signing key of {folder}": hashlib.sha512(seed).digest()}
    assert stream[:8] == secret[:8], f"the shares and keys of {mode} were not found in its files"
    return needles


def check(binary: str, mode: str, size: int, piped: bool) -> Iterator[str]:
    secret = os.urandom(size)
    Path("k").write_bytes(secret)
    needles = {"the secret": secret}
    is_foreign = "--format" in mode

    def run(line: str, made: str = "", as_mode: str = mode, status: int = 0) -> Iterator[str]:
        memory = memory_at_exit([binary, *line.split()], piped, status)
        needles.update(needles_of(made, as_mode, secret) if made else {})
        needles["what the system drew"] = Path("drawn").read_bytes()
        assert needles["what the system drew"], "the spy on getrandom saw nothing"
        command = " ".join(word for word in line.split() if word[0] not in "<>")
        return (f"{command}: {find}" for find in finds(memory, needles))

    os.mkdir("set")
    names = [f"set/k.{holder:03}" if "gfshare" in mode else f"set/k.{holder}.share" for holder in (1, 2, 3)]
    share_to = " ".join(f"--share-to >{name}" for name in names)
    yield from run(f"split <k -t 2 -n {HOLDERS} --name k -o set {mode} {share_to}", "set")

    # The name of a gfshare file is a part of it.
    mark = "" if "gfshare" in mode else "<"
    given = " ".join(mark + str(path) for path in sorted(Path("set").iterdir()))
    quorum = given.split(" ", 1)[1]
    reading = f"{mode} -t 2" if is_foreign else ""
    yield from run(f"combine {reading} {quorum} -o >back")
    assert Path("back").read_bytes() == secret
    yield from run(f"verify {reading} {given}")
    yield from run(f"combine {reading} {given.split()[0]} -o never", status=1)
    if not is_foreign and "--sealed" not in mode:
        yield from run(f"repair {quorum} -o mended {'--armor' if '--armor' in mode else ''}")
    new = "--short" if is_foreign else mode
    reading = reading.replace(" -t", " --from-threshold")
    yield from run(f"reshare {reading} {given} -t 2 -n {HOLDERS} --name k -o new {new}", "new", new)

    if "--short" in mode:
        yield from run(f"sheets {given} -o sheets")
        yield from run(f"kit <k -t 2 -n {HOLDERS} -o kit")
    if "vault" in mode:
        keys = [Path(name).read_text().strip() for name in names]
        init = json.dumps({"unseal_keys_b64": keys}, indent=1).replace("/", "\\/").replace("A", "\\u0041")
        stored = json.dumps({"init": init}) + "\n"
        Path("secret.yaml").write_text(f"data: {base64.b64encode(stored.encode()).decode()}\n")
        needles["the stored keys"] = Path("secret.yaml").read_bytes()[80:-80]
        yield from run("combine --format vault -t 2 <secret.yaml -o >again")
    elif "--short" not in mode and size > 32:
        # Damage takes the slow paths.
        damaged = bytearray(Path(names[0]).read_bytes())
        damaged[-60] ^= 1
        Path(names[0]).write_bytes(damaged)
        yield from run(f"combine {mode + ' -t 2' if is_foreign else ''} {given} -o >again", status=int(is_foreign))
        if not is_foreign:
            Path(names[0]).write_bytes(damaged[1001:])
            yield from run(f"combine {given} -o >headless")


def main(binary: str, wanted: Sequence[str]) -> int:
    tool("gcc", "-shared", "-fPIC", "-xc", "-", "-o", "spy.so", data=SPY.encode())
    os.mkdir("case")
    os.chdir("case")
    for in_hex, piped in product((False, True), repeat=2):
        read, other = (data.hex().encode() if in_hex else data for data in map(os.urandom, (1500, 600_000)))
        Path("k").write_bytes(read)
        memory = memory_at_exit(["sha256sum", "<k"], piped)
        if not any(finds(memory, {"k": read})) or any(finds(memory, {"other": other})):
            sys.exit("the search fails its control, a program that wipes nothing")

    # Nothing takes an argument for a secret, so only the allocator wipes its copies.
    argument = base64.b32encode(os.urandom(2000))
    memory = memory_at_exit([binary, "inspect", argument.decode()], status=1)
    if any(finds({"[heap]": memory["[heap]"]}, {"an argument": argument})):
        sys.exit("freed blocks are not wiped")

    leaks = 0
    for mode in (mode for mode in MODES if not wanted or any(word in mode for word in wanted)):
        for size in SIZES:
            for piped in (False, True) if size == 3000 else (False,):
                os.chdir("..")
                shutil.rmtree("case")
                os.mkdir("case")
                os.chdir("case")
                for leak in check(binary, mode, size, piped):
                    leaks += 1
                    print(f"LEFT ({mode}, {size} bytes{', pipes' if piped else ''}) {leak}", flush=True)
        print(f"searched: {mode}", flush=True)
    return int(leaks > 0)


if __name__ == "__main__":
    program = os.path.abspath(sys.argv[1]) if len(sys.argv) > 1 else sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        sys.exit(main(program, sys.argv[2:]))
