#!/usr/bin/env python3
"""Times `split` and `combine` at five sites against rclone alone, moving the same bytes at once.

usage: .ci/sites/bench.py [--no-etags] PATH/TO/shamir-mod [MIB [TURNS]]    1024 MiB and 5 turns unless given
needs: Linux, an rclone that has `serve s3`, and six times the size free in TMPDIR

The S3 server hashes a whole file whenever it is listed or asked for, unless --no-etags is given.
Give it a release build and a quiet machine. It prints a table, and exits 1 if a figure misses its goal.
"""

import filecmp
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from collections import defaultdict
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from pathlib import Path

from servers import Protocol, Server, environment, section

MIB = 1 << 20
SITES: tuple[Protocol, ...] = ("s3", "webdav", "s3", "webdav", "s3")
MAX_RATIO, MAX_MIB = 1.25, 64


@dataclass
class Turn:
    seconds: float
    # The peak resident size in MiB, of the largest process of each name.
    peaks: dict[str, float]


def sample(session: int, peaks: dict[str, float]) -> None:
    for pid in filter(str.isdigit, os.listdir("/proc")):
        with suppress(OSError, KeyError):
            if os.getsid(int(pid)) == session:
                fields = dict(line.split(":", 1) for line in Path(f"/proc/{pid}/status").read_text().splitlines())
                name = fields["Name"].strip()
                peaks[name] = max(peaks[name], int(fields["VmHWM"].split()[0]) / 1024)


def timed(home: Path, commands: list[str]) -> Turn:
    """Runs the commands at once."""
    script = "".join(f"{command} & started+=($!)\n" for command in commands)
    script += 'for job in "${started[@]}"; do wait "$job" || failed=1; done; exit "${failed:-0}"'
    peaks: dict[str, float] = defaultdict(float)
    ended = threading.Event()
    os.sync()
    start = time.monotonic()
    shell = subprocess.Popen(["bash", "-c", script], cwd=home, env=environment(home), start_new_session=True)

    def watch() -> None:
        while not ended.wait(0.05):
            sample(shell.pid, peaks)

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    status = shell.wait()
    seconds = time.monotonic() - start
    ended.set()
    watcher.join()
    if status:
        sys.exit(f"failed: {commands}")
    return Turn(seconds, peaks)


def measure(home: Path, folders: list[Path], turns: int) -> dict[tuple[str, str], list[Turn]]:
    places = {number: f"site{number}:bucket/sets" for number in range(1, len(SITES) + 1)}
    sites = " ".join(f"--site {place}" for place in places.values())
    timed(home, [f"./shamir-mod split -q data -t 3 -n {len(SITES)} --spread -o dealt"])
    size = (home / "dealt/data.1.share").stat().st_size
    commands = {
        ("split", "ours"): [f"./shamir-mod split -q data -t 3 --spread {sites}"],
        ("split", "rclone"): [
            f"rclone rcat -q --size {size} {place}/data.{i}.share < dealt/data.{i}.share" for i, place in places.items()
        ],
        ("combine", "ours"): [f"./shamir-mod combine -q --name data {sites} > out/data"],
        ("combine", "rclone"): [f"rclone cat -q {places[i]}/data.{i}.share > out/data.{i}.share" for i in (1, 2, 3)],
    }
    results: dict[tuple[str, str], list[Turn]] = defaultdict(list)
    # The first turn warms the caches, and is dropped.
    for turn in range(turns + 1):
        for who in ("ours", "rclone") if turn % 2 else ("rclone", "ours"):
            for folder in [*folders, home / "out"]:
                shutil.rmtree(folder, ignore_errors=True)
                folder.mkdir(parents=True)
            for work in ("split", "combine"):
                results[work, who].append(timed(home, commands[work, who]))
            for file in (home / "out").iterdir():
                if not filecmp.cmp(file, (home if who == "ours" else home / "dealt") / file.name, shallow=False):
                    sys.exit(f"{file.name} came back changed")
    return {key: taken[1:] for key, taken in results.items()}


def report(results: dict[tuple[str, str], list[Turn]]) -> bool:
    print("| work | ours | rclone alone | ours ÷ rclone | range of the turns | our memory | largest rclone |")
    print("|---|---|---|---|---|---|---|")
    met = True
    for work in ("split", "combine"):
        ours, theirs = results[work, "ours"], results[work, "rclone"]
        mine, alone = (statistics.median(turn.seconds for turn in turns) for turns in (ours, theirs))
        ratios = [a.seconds / b.seconds for a, b in zip(ours, theirs, strict=True)]
        own, child = (max(turn.peaks[name] for turn in ours) for name in ("shamir-mod", "rclone"))
        times = f"{mine:.2f} s | {alone:.2f} s | {mine / alone:.2f} | {min(ratios):.2f} to {max(ratios):.2f}"
        print(f"| `{work}` | {times} | {own:.1f} MiB | {child:.0f} MiB |")
        met &= mine / alone <= MAX_RATIO and 0 < own <= MAX_MIB
    return met


def main() -> None:
    etags = sys.argv[1:2] != ["--no-etags"]
    if not etags:
        del sys.argv[1]
    if not 2 <= len(sys.argv) <= 4:
        sys.exit(__doc__)
    mebibytes = int(sys.argv[2]) if sys.argv[2:] else 1024
    turns = int(sys.argv[3]) if sys.argv[3:] else 5
    with ExitStack() as cleanup:
        home = Path(cleanup.enter_context(tempfile.TemporaryDirectory(prefix="sites-")))
        (home / "shamir-mod").symlink_to(Path(sys.argv[1]).resolve(strict=True))
        with (home / "data").open("wb") as data:
            for _ in range(mebibytes):
                data.write(os.urandom(MIB))
        config, folders = [], []
        for number, protocol in enumerate(SITES, 1):
            root = home / "servers" / f"site{number}"
            server = Server(protocol, root, etags)
            cleanup.callback(server.kill)
            config.append(section(root.name, protocol, server.port))
            folders.append(root / "bucket/sets")
        (home / "rclone.conf").write_text("\n".join(config))
        met = report(measure(home, folders, turns))
    if not met:
        sys.exit(f"the goals are {MAX_RATIO} times rclone's time, and {MAX_MIB} MiB")


if __name__ == "__main__":
    main()
