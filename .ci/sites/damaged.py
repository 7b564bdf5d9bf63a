"""Sites that answer, with files that are lost, damaged or another's."""

import shutil

from servers import Protocol
from world import MIB, NAME, World, at, case, contents, damage, noise


@case(("s3", "--spread"), ("webdav", "--code=rs"), ("s3", "--armor"))
def one_deleted_and_one_damaged(world: World, first: Protocol, mode: str) -> None:
    sites = world.mix(first, count=5)
    dealt = world.deal(sites, mode)
    damage(sites[0].share(1))
    sites[1].share(2).unlink()
    assert sites[0].place in world.start("combine", *at(sites), "-o", "out").finish(0).err
    assert (world.home / "out").read_bytes() == dealt.secret
    done = world.run("verify", *at(sites), status=1)
    assert done.statuses == ["damaged", "missing", "ok", "ok", "ok"]
    assert done.json["sites_to_spare"] == 0
    assert len(world.run("repair", *at(sites)).json["written"]) == 2
    assert contents(sites) == dealt.files


@case()
def garbage_in_place_of_files(world: World) -> None:
    sites = world.mix(count=5)
    dealt = world.deal(sites)
    sites[0].share(1).write_bytes(noise(MIB, seed=9))
    sites[4].share(5).write_bytes(b"")
    for site in sites[1:3]:
        (site.path / f"{NAME}.public").write_bytes(noise(5000, seed=9))
    world.recovers(dealt.secret, *at(sites))
    assert [status == "ok" for status in world.run("verify", *at(sites), status=1).statuses] == [0, 0, 0, 1, 0]
    assert len(world.run("repair", *at(sites)).json["written"]) == 4
    assert contents(sites) == dealt.files


@case()
def repair_reads_where_it_writes(world: World) -> None:
    """While an upload has no bytes yet, this WebDAV server cuts its folder's listing short."""
    sites = world.sites("directory", "webdav", "directory", "directory")
    dealt = world.deal(sites)
    sites[0].share(1).write_bytes(b"x")
    (sites[1].path / f"{NAME}.public").write_bytes(noise(5000))
    world.run("repair", *at(sites))
    assert contents(sites) == dealt.files


@case()
def short_shares_are_repaired(world: World) -> None:
    sites = world.mix("webdav")
    dealt = world.deal(sites, "--short")
    sites[0].share(1).unlink()
    damage(sites[1].path / f"{NAME}.public")
    world.run("repair", *at(sites))
    assert contents(sites) == dealt.files


@case()
def an_empty_site_takes_over(world: World) -> None:
    sites = world.mix(count=5)
    dealt = world.deal(sites)
    for site in sites[:2]:
        shutil.rmtree(site.path)
    assert "--share" in world.run("repair", *at(sites[1:]), status=1).json["error"]
    assert not contents(sites[:2])
    world.run("repair", *at(sites[1:]), "--share=2")
    world.run("repair", *at(sites[::-1]))
    assert contents(sites) == dealt.files
    assert world.run("repair", *at(sites)).json["written"] == []


@case()
def repair_into_a_directory(world: World) -> None:
    sites = world.sites("s3", "webdav", "s3")
    dealt = world.deal(sites, "--spread", t=2)
    sites[2].share(3).unlink()
    world.run("repair", *at(sites[:2]), "-o", "rebuilt")
    assert (world.home / "rebuilt" / sites[2].share(3).name).read_bytes() == dealt.files[sites[2].share(3)]
    assert not sites[2].names()


@case()
def keep_going_past_a_lost_chunk(world: World) -> None:
    sites = world.sites("s3", "webdav", "directory")
    dealt = world.deal(sites, "--spread", size=12 * MIB)
    damage(sites[0].share(1))
    world.refuses(*at(sites))
    done = world.run("combine", *at(sites), "--keep-going", "-o", "rescued", status=1)
    ((start, end),) = done.json["lost"]
    assert 0 < end - start <= 4 * MIB and done.json["end_known"]
    assert (world.home / "rescued").read_bytes() == dealt.secret[:start] + bytes(end - start) + dealt.secret[end:]


@case()
def a_planted_set(world: World) -> None:
    sites = world.mix(count=5)
    dealt = world.deal(sites, "--spread", size=100_000)
    # Whole by itself, and at a site that `combine` has no need of.
    sites[4].share(5).unlink()
    world.deal(sites[4:], "--spread", size=100_000, t=1, seed=2)
    planted = contents(sites)
    assert "--set" in world.refuses(*at(sites)).json["error"]
    assert "--set" in world.run("verify", *at(sites), status=1).json["error"]
    assert "--set" in world.run("repair", *at(sites), status=1).json["error"]
    assert len(world.run("inspect", *at(sites)).json["sets"]) == 2

    ours = [*at(sites), "--set", dealt.fingerprint]
    world.recovers(dealt.secret, *ours)
    assert world.run("verify", *ours, status=1).statuses == ["ok", "ok", "ok", "ok", "foreign"]
    sites[1].share(2).unlink()
    world.run("repair", *ours, "--force", status=1)
    assert contents(sites) == planted


@case()
def a_planted_set_while_the_others_are_silent(world: World) -> None:
    sites = world.sites("s3", "webdav", "directory")
    world.deal(sites, "--spread", size=1000, t=2)
    sites[0].share(1).unlink()
    world.deal(sites[:1], "--spread", size=1000, t=1, seed=2)
    sites[1].remote.password = "Not7The7Password"
    shutil.rmtree(sites[2].path)
    assert "--set" in world.refuses(*at(sites)).json["error"]
