"""`split` and `repair` killed, while rclone lives on."""

import fcntl
import signal
from collections.abc import Sequence

from servers import ROOT, Protocol, rclone, wait_until
from world import MIB, NAME, PROTOCOLS, Running, Site, World, at, case, contents, damage


def bury(world: World, running: Running) -> None:
    """Lets whatever survived do its worst, and waits until all is quiet."""
    for remote in world.remotes:
        remote.relay.resume()
    running.finish(-signal.SIGKILL)
    wait_until(lambda: all(remote.relay.idle() for remote in world.remotes), "the servers are idle")


def kill_in_upload(world: World, site: Site, running: Running) -> None:
    running.kill_when(lambda: site.remote.relay.stopped, "the upload is under way")
    bury(world, running)


def kill_after_renames(world: World, allowed: int, *arguments: str) -> None:
    gate, path = world.home / "gate", world.env["PATH"]
    gate.mkdir()
    (gate / "rclone").symlink_to(ROOT / ".ci/sites/hold-renames")
    world.env |= {"PATH": f"{gate}:{path}", "GATE": str(gate), "ALLOWED": str(allowed), "REAL_RCLONE": rclone()}
    with (gate / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        running = world.start(*arguments)
        running.kill_when(lambda: (gate / "held").exists() and len(list(gate.glob("done-*"))) == allowed, "a rename is held")
    bury(world, running)
    world.env["PATH"] = path


def finish_the_split(world: World, sites: Sequence[Site], secret: bytes, mode: Sequence[str]) -> str:
    """Checks what a killed `split` left, runs it again, and follows its advice, which is returned."""
    split, public = ["split", NAME, "-t3", *mode, *at(sites)], "--spread" not in mode
    left = list(contents(sites, hidden=False))
    shares = sum(file.suffix == ".share" for file in left)
    if not left:
        advice = "none"
    elif len(left) == len(sites) * (1 + public):
        advice = "whole"
    elif shares >= 3 and (len(left) > shares or not public) and "--sealed" not in mode:
        advice = "repair"
    else:
        advice = "delete"

    if left:
        world.run("verify", *map(str, left))
        error = world.run(*split, status=1).json["error"]
        assert "already" in error and advice in error.lower()
    if advice == "repair":
        world.run("repair", *at(sites))
    elif advice == "delete":
        for file in left:
            assert file.name in error
            file.unlink()
    if advice in ("none", "delete"):
        world.run(*split)
    world.holds_set(sites, secret, public)
    return advice


@case(*PROTOCOLS)
def split_is_killed_in_an_upload(world: World, first: Protocol) -> None:
    sites, secret = world.mix(first), world.secret(6 * MIB)
    sites[0].remote.relay.stop_after("up", MIB)
    kill_in_upload(world, sites[0], world.start("split", NAME, "-t3", "--spread", *at(sites)))
    advice = finish_the_split(world, sites, secret, ["--spread"])
    # For S3, rclone may have taken in all but the end, and then the last steps had begun.
    assert advice == "none" or first == "s3"


@case()
def split_of_a_pipe_is_killed(world: World) -> None:
    """With no size to go by, rclone would take our death for the end of the file."""
    sites, secret = world.mix(), world.secret(MIB)
    world.allow_spooling()
    running = world.start("split", "-", "--name", NAME, "-t3", "--spread", *at(sites), piped=True)
    running.feed(secret * 48)
    running.kill_when(lambda: sites[0].remote.relay.passed["up"] > MIB, "the upload is under way")
    bury(world, running)
    assert not list(world.spool.iterdir()), "part of a share is left in TMPDIR"
    assert finish_the_split(world, sites, secret, ["--spread"]) == "none"


@case((2, "--spread", "delete"), (3, "--spread", "repair"), (3, "--spread --sealed", "delete"))
def split_is_killed_between_renames(world: World, allowed: int, mode: str, advice: str) -> None:
    sites, secret = world.sites("webdav", "webdav", "webdav", "webdav"), world.secret(100_000)
    kill_after_renames(world, allowed, "split", NAME, "-t3", *mode.split(), *at(sites))
    assert len(contents(sites, hidden=False)) == allowed
    assert finish_the_split(world, sites, secret, mode.split()) == advice


@case(0, 1)
def split_is_killed_in_its_last_steps(world: World, allowed: int) -> None:
    sites, secret = world.mix("webdav"), world.secret(100_000)
    kill_after_renames(world, allowed, "split", NAME, "-t3", *at(sites))
    assert finish_the_split(world, sites, secret, []) != "whole"


@case(*PROTOCOLS, "rename")
def repair_is_killed(world: World, when: str) -> None:
    sites = world.mix("s3" if when == "s3" else "webdav", count=5)
    dealt = world.deal(sites, "--spread", size=6 * MIB)
    damage(sites[0].share(1))
    sites[1].share(2).unlink()
    before = contents(sites)
    if when == "rename":
        kill_after_renames(world, 0, "repair", *at(sites))
    else:
        sites[0].remote.relay.stop_after("up", MIB)
        kill_in_upload(world, sites[0], world.start("repair", *at(sites)))
    after = contents(sites, hidden=False)
    assert before.keys() <= after.keys()
    assert all(data in (before.get(file), dealt.files[file]) for file, data in after.items())
    world.run("repair", *at(sites))
    assert contents(sites) == dealt.files
