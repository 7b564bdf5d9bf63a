"""Servers that are down, frozen, killed or full, and remotes that cannot be used."""

from itertools import product

from relay import LOOPBACK, Direction
from servers import PASSWORD, USER, Protocol, obscured
from world import MIB, NAME, PROTOCOLS, TIMEOUT, Site, World, at, case, contents

FAULTS = ("down", "frozen", "killed")


def fail(site: Site, fault: str, direction: Direction, count: int) -> None:
    if fault == "down":
        site.remote.take_down()
    elif fault == "frozen":
        site.remote.relay.stop_after(direction, count)
    else:
        site.remote.kill_after(direction, count)


@case(*product(PROTOCOLS, FAULTS), waits=True)
def split_fails(world: World, first: Protocol, fault: str) -> None:
    sites, secret = world.mix(first), world.secret(6 * MIB)
    split = ["split", NAME, "-t3", "--spread", *at(sites)]
    fail(sites[0], fault, "up", MIB)
    assert sites[0].place in world.run(*split, TIMEOUT, status=1).json["error"]
    sites[0].remote.restore()
    assert not contents(sites, hidden=False) and not contents(sites[1:])
    world.run(*split)
    world.holds_set(sites, secret, public=False)


@case(*product(PROTOCOLS, FAULTS[1:]), waits=True)
def a_spare_joins_in_the_middle(world: World, first: Protocol, fault: str) -> None:
    sites = world.mix(first)
    dealt = world.deal(sites, "--spread", size=24 * MIB)
    fail(sites[0], fault, "down", 6 * MIB)
    done = world.recovers(dealt.secret, *at(sites), TIMEOUT)
    assert done.statuses[0] != "ok" and sites[0].remote.relay.stopped
    # Of the last 2 MiB, and of what rclone had fetched but not handed over.
    assert 2 * MIB <= sites[1].remote.relay.passed["down"] < 5 * MIB


@case(waits=True)
def combine_with_one_down_and_one_frozen(world: World) -> None:
    sites = world.mix(count=5)
    dealt = world.deal(sites)
    sites[0].remote.take_down()
    sites[1].remote.relay.stop_after("down", 0)
    assert world.recovers(dealt.secret, *at(sites), TIMEOUT).statuses[:2] == ["unreadable"] * 2


@case(waits=True)
def combine_loses_its_quorum(world: World) -> None:
    sites = world.sites("webdav", "s3", "directory")
    world.deal(sites, "--spread", size=6 * MIB)
    sites[0].remote.kill_after("down", MIB)
    assert world.refuses(*at(sites), TIMEOUT).statuses[0] == "unreadable"


@case(*FAULTS, waits=True)
def verify_names_the_site(world: World, fault: str) -> None:
    sites = world.mix()
    world.deal(sites, "--spread", size=6 * MIB)
    fail(sites[0], fault, "down", MIB)
    done = world.run("verify", *at(sites), TIMEOUT, status=1)
    assert done.statuses == ["unreadable", "ok", "ok", "ok"]
    assert done.json["sites"][0]["problems"] and done.json["sites_to_spare"] == 0


@case(waits=True)
def repair_mends_what_it_can(world: World) -> None:
    sites = world.mix(count=5)
    dealt = world.deal(sites)
    sites[0].remote.take_down()
    sites[1].share(2).unlink()
    done = world.run("repair", *at(sites), TIMEOUT, status=1)
    assert len(done.json["written"]) == 1 and sites[0].place in done.json["error"]
    assert contents(sites) == dealt.files


@case(("s3", "frozen"), ("webdav", "killed"), waits=True)
def repair_loses_its_target(world: World, first: Protocol, fault: str) -> None:
    sites = world.mix(first)
    dealt = world.deal(sites, "--spread", size=6 * MIB)
    sites[0].share(1).write_bytes(dealt.files[sites[0].share(1)][:MIB])
    before = contents(sites)
    fail(sites[0], fault, "up", MIB)
    assert sites[0].place in world.run("repair", *at(sites), TIMEOUT, status=1).json["error"]
    sites[0].remote.restore()
    assert contents(sites, hidden=False) == before
    world.run("repair", *at(sites))
    assert contents(sites) == dealt.files


@case(waits=True)
def reshare_outlives_a_source(world: World) -> None:
    old, new = world.mix("webdav"), world.sites("s3", "directory")
    dealt = world.deal(old, "--spread", size=6 * MIB)
    old[0].remote.kill_after("down", MIB)
    world.run("reshare", *at(old, "--from-site"), f"--name={NAME}", "-t2", "--spread", *at(new), TIMEOUT)
    assert old[0].remote.relay.stopped
    world.holds_set(new, dealt.secret, public=False)


@case()
def a_failed_split_leaves_no_spool(world: World) -> None:
    sites = world.mix()
    world.allow_spooling()
    sites[0].remote.relay.full = True
    world.run("split", "-", "-t2", "--spread", *at(sites), stdin=world.secret(24 * MIB), status=1)
    assert not contents(sites)
    assert not list(world.spool.iterdir()), "part of a share is left in TMPDIR"


@case(*PROTOCOLS)
def a_full_site(world: World, first: Protocol) -> None:
    sites = world.mix(first)
    world.secret(MIB)
    sites[0].remote.relay.full = True
    error = world.run("split", NAME, "-t3", *at(sites), status=1).json["error"]
    assert sites[0].place in error and ("507" in error or "Insufficient Storage" in error)
    assert not contents(sites)


@case(("s3", "Forbidden"), ("webdav", "Unauthorized"))
def wrong_credentials(world: World, protocol: Protocol, cause: str) -> None:
    sites = world.sites(protocol, "directory", "directory")
    sites[0].remote.password = wrong = "Not7The7Password"
    world.secret(1000)
    done = world.run("split", NAME, "-t2", *at(sites), status=1)
    assert sites[0].place in done.json["error"] and cause in done.json["error"]
    assert wrong not in done.out + done.err and not contents(sites)
    dealt = world.deal(sites, t=2, size=1000)
    assert world.recovers(dealt.secret, *at(sites)).statuses[0] == "unreadable"
    assert cause in " ".join(world.run("verify", *at(sites), status=1).json["sites"][0]["problems"])


@case()
def an_unknown_remote(world: World) -> None:
    sites = world.sites("directory", "directory")
    world.secret(1000)
    error = world.run("split", NAME, "-t2", *at(sites), "--site=nowhere:sets", status=1).json["error"]
    assert "nowhere:sets" in error and "no remote" in error
    assert not contents(sites) and not (world.home / "nowhere:sets").exists()


@case()
def no_rclone(world: World) -> None:
    sites = world.sites("directory", "directory", "s3")
    secret = world.secret(1000)
    # With `sh`, but nothing else.
    (world.home / "bin").mkdir()
    (world.home / "bin/sh").symlink_to("/bin/sh")
    world.env["PATH"] = str(world.home / "bin")
    error = world.run("split", NAME, "-t2", *at(sites), status=1).json["error"]
    assert sites[2].place in error and "rclone" in error and not contents(sites)
    world.run("split", NAME, "-t2", *at(sites[:2]))
    world.recovers(secret, *at(sites[:2]))
    assert "rclone" in " ".join(world.run("verify", *at(sites), status=1).json["sites"][2]["problems"])


@case()
def a_password_in_a_place_is_never_shown(world: World) -> None:
    s3, webdav = (site.remote for site in world.sites("s3", "webdav"))
    secret, wrong = world.secret(1000), "Not7The7Password"

    def places(password: str) -> list[str]:
        return [
            f"--site={s3.name},secret_access_key={password}:bucket/sets",
            f"--site=:webdav,url='http://{LOOPBACK}:{webdav.port}',user={USER},pass='{obscured(password)}':a",
            f"--site=:webdav,url='http://{USER}:{password}@{LOOPBACK}:{webdav.port}':b",
        ]

    world.run("split", NAME, "-t2", "--spread", *places(PASSWORD))
    world.recovers(secret, *places(PASSWORD))
    world.start("verify", *places(PASSWORD)).finish(0)
    world.run("split", NAME, "-t2", "--spread", *places(PASSWORD), status=1)
    unknown = f"--site=nowhere,pass={wrong}:sets"
    assert world.run("verify", *places(wrong), unknown, status=1).statuses == ["unreadable"] * 4
    world.start("split", NAME, "-t2", *places(wrong), unknown).finish(1)
    world.start("split", NAME, "-t2", unknown, unknown, "--no-such-option").finish(2)
    shown = "".join(entry.split("\n", 1)[1] for entry in world.log)
    assert s3.name in shown
    assert not [word for word in (PASSWORD, wrong, obscured(PASSWORD), obscured(wrong)) if word in shown]
