#!/usr/bin/env python3
"""Run docs/recover.py on every case: the secret, or a refusal that names the cause."""

import io
import json
import os
import re
import runpy
import sys
from collections.abc import Callable
from contextlib import ExitStack, redirect_stderr, redirect_stdout
from pathlib import Path
from typing import Any, BinaryIO

WORDS = {
    "magic": "no usable share",
    "version": "format version",
    "header": "outside the limits",
    "signature": "signature of a header fails",
    "record": "signature of a record fails|cut short",
    "quorum": "need 2 different shares",
    "public": "need the public file",
    "sets": "different sets",
    "contradiction": "contradict each other",
    "commitment": "meet their commitments",
    "line": "a line|numbered line",
}


def passes(recover: Callable[[list[BinaryIO]], None], case: dict[str, Any]) -> bool:
    output, messages, secret = io.BytesIO(), io.StringIO(), None
    with ExitStack() as stack:
        stack.enter_context(redirect_stdout(stack.enter_context(io.TextIOWrapper(output))))
        stack.enter_context(redirect_stderr(messages))
        try:
            recover([stack.enter_context(open(path, "rb")) for path in case["inputs"]])
            secret = output.getvalue().hex()
        except SystemExit as refusal:
            messages.write(str(refusal))
    if case["expect"] == "refuse":
        good = secret is None and bool(re.search(WORDS[case["cause"]], messages.getvalue()))
    else:
        good = secret == case["secret"] or (secret is None and case["expect"] == "either")
    if not good:
        print(f"FAILED {case['name']}: gave {secret}, and said {messages.getvalue()!r}")
    return good


if __name__ == "__main__":
    os.chdir(Path(__file__).parent)
    main = runpy.run_path("../docs/recover.py")["main"]
    results = [passes(main, case) for case in json.loads(Path("manifest.json").read_text())]
    print(f"recover.py passes {sum(results)} of {len(results)} cases")
    sys.exit(not all(results))
