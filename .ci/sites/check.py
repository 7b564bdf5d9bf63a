#!/usr/bin/env python3
"""Runs the binary over S3 and WebDAV servers on the loopback address, mixed with directories.

usage: .ci/sites/check.py PATH/TO/shamir-mod [WORD...]    every case, or those that contain a WORD
needs: Linux, jq, and an rclone that has `serve s3`

Each case has servers of its own. A fault comes at a count of bytes or at a state that was seen, never at a time.
"""

import importlib
import sys
import tempfile
import time
import traceback
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path

from servers import rclone
from world import CASES, WAITING, World


def passes(binary: Path, name: str) -> bool:
    start = time.monotonic()
    with ExitStack() as cleanup:
        home = Path(cleanup.enter_context(tempfile.TemporaryDirectory(prefix="sites-")))
        world = World(binary, home, cleanup)
        try:
            CASES[name](world)
        except Exception:  # noqa: BLE001
            print("\n".join([f"FAIL {name}", *(entry[-4000:] for entry in world.log[-2:]), traceback.format_exc()]), flush=True)
            return False
    print(f"ok   {name} ({time.monotonic() - start:.0f} s)", flush=True)
    return True


def main() -> None:
    if len(sys.argv) < 2 or not __debug__:
        sys.exit(__doc__)
    binary, words = Path(sys.argv[1]).resolve(strict=True), sys.argv[2:]
    rclone()
    for module in ("manual", "healthy", "damaged", "kills", "outages"):
        importlib.import_module(module)
    names = [name for name in CASES if not words or any(word in name for word in words)]
    if not names:
        sys.exit("no case has such a name")
    with ThreadPoolExecutor(2) as working, ThreadPoolExecutor(5) as waiting:
        results = {name: (waiting if name in WAITING else working).submit(passes, binary, name) for name in names}
    failed = [name for name, result in results.items() if not result.result()]
    print(f"{len(names) - len(failed)} passed, {len(failed)} failed", *failed, sep="\n  ")
    sys.exit(bool(failed))


if __name__ == "__main__":
    main()
