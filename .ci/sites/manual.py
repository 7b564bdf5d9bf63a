"""The blocks of docs/sites.md, as they stand."""

import os
import re

from servers import ROOT, Protocol
from world import MIB, World, case, damage, noise

REMOTES: dict[str, Protocol] = {"nas": "webdav", "s3a": "s3", "b2": "s3", "drive": "webdav", "office": "webdav", "locked": "s3"}


@case()
def the_manual(world: World) -> None:
    home = world.home
    roots = {name: world.remote(name, protocol).root for name, protocol in REMOTES.items()}
    for name, protocol in REMOTES.items():
        if protocol == "s3":
            (roots[name] / "my-backups").mkdir()
    for folder in ("bin", "documents"):
        (home / folder).mkdir()
    (home / "bin/shamir-mod").symlink_to(world.binary)
    (home / "documents/will").write_bytes(will := noise(MIB))
    (home / "keys.tar").write_bytes(noise(1000))
    world.env["PATH"] = f"{home}/bin:{world.env['PATH']}:{os.environ['PATH']}"
    world.allow_spooling()

    blocks = re.findall(r"^```sh\n(.*?)^```", (ROOT / "docs/sites.md").read_text(), re.MULTILINE | re.DOTALL)
    (home / "blocks").write_text("".join(blocks))
    world.start("-e", "blocks", program="bash").finish(0)
    assert (home / "restored/documents/will").read_bytes() == will
    assert (home / "rescued.tar").read_bytes() == (home / "documents.tar").read_bytes()
    (lost,), (replacement,) = (list(roots[name].rglob("documents-*.5.share")) for name in ("drive", "office"))
    assert replacement.read_bytes() == lost.read_bytes()
    assert list(roots["locked"].rglob("keys.tar.*.share"))

    # The scrub is silent while all is well. Otherwise it speaks, fails, and mends.
    done = world.start(program="./scrub").finish(0)
    assert not done.out + done.err
    damage(replacement)
    done = world.start(program="./scrub").finish(1)
    assert "office:" in done.out + done.err
    assert replacement.read_bytes() == lost.read_bytes()
