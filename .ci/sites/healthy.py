"""Every command over sites that work."""

import os
from collections import Counter
from dataclasses import replace

from world import MIB, NAME, Site, World, at, case, contents

MODES = {
    "default": [],
    "spread": ["--spread"],
    "short": ["--short"],
    "armor": ["--armor"],
    "classic": ["--code=classic"],
}


def has_public(mode: str) -> bool:
    return mode not in ("spread", "classic")


def only_adds(site: Site) -> None:
    """What a bucket with object lock needs: nothing is deleted, copied or written twice."""
    requests = site.remote.relay.requests
    assert not [r for r in requests if r.method == "DELETE" or r.copies], requests
    puts = Counter(r.target for r in requests if r.method == "PUT" and NAME in r.target)
    assert set(puts.values()) == {1}, puts


@case(*MODES)
def split_a_file(world: World, mode: str) -> None:
    sites, secret = world.mix(), world.secret(2 * MIB + 1)
    done = world.run("split", NAME, "-t3", *MODES[mode], *at(sites))
    assert done.json["holders"] == 4
    assert {file["site"] for file in done.json["files"]} == {site.place for site in sites}
    world.holds_set(sites, secret, has_public(mode))
    only_adds(sites[0])
    world.recovers(secret, *at([sites[3], sites[1], sites[0]]), "--set", done.json["fingerprint"])
    assert not world.spool.exists()


@case(*MODES)
def split_a_pipe(world: World, mode: str) -> None:
    sites = world.sites("s3", "webdav", "directory")
    # In one mode, large enough for two parts on S3.
    secret = world.secret(6 * MIB if mode == "classic" else MIB)
    world.allow_spooling()
    os.utime(world.spool, (0, 0))
    done = world.run("split", "-", "--name", NAME, "-t2", *MODES[mode], *at(sites), stdin=secret)
    world.holds_set(sites, secret, has_public(mode))
    only_adds(sites[0])
    assert world.spool.stat().st_mtime > 0, "rclone no longer spools for WebDAV: rewrite docs/sites.md"
    assert not list(world.spool.iterdir())
    warnings = done.json["warnings"]
    assert any(sites[1].place in warning for warning in warnings), "no warning of the spooling"
    assert not any(sites[0].place in warning for warning in warnings)


@case()
def a_pipe_to_s3_is_not_spooled(world: World) -> None:
    sites, secret = world.sites("s3", "directory"), world.secret(12 * MIB)
    world.run("split", "-", "--name", NAME, "-t2", "--spread", *at(sites), stdin=secret)
    world.holds_set(sites, secret, public=False)
    assert not world.spool.exists()


@case(0, 65537)
def a_small_secret(world: World, size: int) -> None:
    sites, secret = world.sites("s3", "webdav"), world.secret(size)
    world.run("split", NAME, "-t2", *at(sites))
    world.recovers(secret, *at(sites))


@case()
def verify_and_inspect(world: World) -> None:
    sites = world.mix(count=5)
    dealt = world.deal(sites)
    (world.home / "list").write_text("# Backwards.\n\n" + "".join(f"{site.place}\n" for site in sites[::-1]))
    done = world.run("verify", "--sites=list")
    assert [(s["site"], s["share"], s["status"], s["problems"]) for s in done.json["sites"]] == [
        (sites[number - 1].place, number, "ok", []) for number in (5, 4, 3, 2, 1)
    ]
    assert done.json["sites_to_spare"] == 2
    listing = world.start("verify", *at(sites[1:])).finish(0).out
    assert "1 more site may be lost" in listing and all(site.place in listing for site in sites[1:])
    assert world.run("verify", *at(sites[1:3])).json["sites_to_spare"] is None

    for remote in world.remotes:
        remote.relay.passed["down"] = 0
    (found,) = world.run("inspect", "--sites=list", "--name", NAME).json["sets"]
    assert (found["fingerprint"], found["shares"]) == (dealt.fingerprint, [1, 2, 3, 4, 5])
    assert all(remote.relay.passed["down"] < MIB // 8 for remote in world.remotes), "more than headers was read"
    assert contents(sites) == dealt.files


@case()
def two_names_at_the_same_sites(world: World) -> None:
    sites = world.sites("s3", "webdav", "directory")
    first = world.deal(sites, t=2, size=1000)
    secret = world.secret(1000, seed=2)
    second = world.run("split", NAME, f"--name={NAME}.1", "-t2", *at(sites)).json["fingerprint"]
    assert {found["fingerprint"] for found in world.run("inspect", *at(sites)).json["sets"]} == {first.fingerprint, second}
    assert "--name" in world.refuses(*at(sites), status=2).json["error"]
    world.recovers(first.secret, *at(sites[:2]), f"--name={NAME}")
    world.recovers(secret, *at(sites[:1]), str(sites[2].path / f"{NAME}.1.3.share"), f"--name={NAME}.1")


@case()
def reshare(world: World) -> None:
    old = world.mix()
    dealt = world.deal(old, "--spread")
    new = [replace(site, place=f"{site.place}-new", path=site.path.with_name(f"{site.path.name}-new")) for site in old[:3]]
    world.allow_spooling()
    done = world.run("reshare", *at(old, "--from-site"), f"--from-name={NAME}", "--name=next", "-t2", *at(new))
    assert done.json["old_fingerprint"] == dealt.fingerprint != done.json["fingerprint"]
    world.holds_set(new, dealt.secret, public=True, name="next")

    (world.home / "list").write_text("".join(f"{site.place}\n" for site in old))
    done = world.run("reshare", "--from-sites=list", f"--name={NAME}", "-t2", "--force", *at(old[:3]), status=1)
    assert "already" in done.json["error"]
    assert contents(old) == dealt.files


@case()
def an_existing_name_is_refused(world: World) -> None:
    sites = world.mix()
    dealt = world.deal(sites, size=1000)
    error = world.run("split", NAME, "-t3", "--force", *at(sites), status=1).json["error"]
    assert "already" in error and "whole" in error
    # In another order, no file would have the name of an old share.
    for file in dealt.files:
        if file.suffix == ".public":
            file.unlink()
    before = contents(sites)
    done = world.run("split", NAME, "-t2", "--spread", "--force", *at([sites[1], sites[0]]), status=1)
    assert "already" in done.json["error"]
    assert contents(sites) == before


@case(("-my [a-z]* {b,c}?", "-the *[1]? {x,y} set"), ("é $HOME; 'a' \"b\" #%41", "ü $(x) 'c' &#+%41"), ("long", "n" * 240))
def odd_places_and_names(world: World, folder: str, name: str) -> None:
    sites, secret = world.sites("s3", "webdav", "directory", folder=folder), world.secret(100_000)
    world.run("split", NAME, f"--name={name}", "-t2", "--spread", *at(sites))
    world.holds_set(sites, secret, public=False, name=name)
    whole = contents(sites)
    (sites[1].path / f"{name}.2.share").unlink()
    world.run("repair", f"--name={name}", *at(sites))
    assert contents(sites) == whole
    world.recovers(secret, f"--name={name}", *at(sites[:2]))


@case()
def a_name_that_rclone_would_change_is_refused(world: World) -> None:
    sites = world.sites("directory", "webdav")
    world.secret(1000)
    assert "--name" in world.run("split", NAME, "--name=a\u201bb", "-t2", *at(sites), status=1).json["error"]
    assert not contents(sites)


@case()
def a_quorum_at_one_remote_is_warned_of(world: World) -> None:
    site, disk = world.sites("s3", "directory")
    world.secret(1000)
    done = world.run("split", NAME, "-t2", "--spread", f"--site={site.place}/a", f"--site={site.place}/b", *at([disk]))
    assert any(site.remote.name in warning for warning in done.json["warnings"])


@case()
def combine_fetches_the_secret_once(world: World) -> None:
    sites = world.sites("s3", "webdav", "s3", "webdav", "s3")
    dealt = world.deal(sites, "--spread", size=12 * MIB)
    world.recovers(dealt.secret, *at(sites))
    ratio = sum(remote.relay.passed["down"] for remote in world.remotes) / len(dealt.secret)
    print(f"     the servers sent {ratio:.4f} times the secret")
    assert 1 <= ratio <= 1.1
