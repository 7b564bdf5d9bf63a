#!/usr/bin/env python3
"""Write the conformance cases and their manifest.

usage: generate.py DIRECTORY
"""

import json
import sys
from pathlib import Path

from faulty import headers, lies, lines, signatures
from honest import FILES, MANIFEST, opening


def main(directory: Path) -> None:
    for group in opening, headers, signatures, lies, lines:
        group()
    FILES["manifest.json"] = (json.dumps(MANIFEST, indent=1) + "\n").encode()
    for name, data in FILES.items():
        (directory / name).parent.mkdir(parents=True, exist_ok=True)
        (directory / name).write_bytes(data)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
