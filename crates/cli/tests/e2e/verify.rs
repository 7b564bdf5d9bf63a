//! What `verify` says that it has checked.

use serde_json::json;

use crate::support::{Dir, LARGE};

#[test]
fn it_says_whether_the_set_was_opened_and_which_shares_were_compared() {
    for (mode, public) in [
        ("", "s/key.public"),
        ("--short", "s/key.public"),
        ("--spread", ""),
    ] {
        let dir = Dir::with_set(LARGE, &format!("-t 2 -n 4 {mode}"));
        let verify = |shares| format!("verify s/key.[{shares}].share {public}");
        dir.refuses(0, &verify("124"))
            .prints("It opens, to a secret of 900000 bytes")
            .prints("Every quorum of shares 1, 2 and 4 gives the same. Not checked: share 3.");
        dir.run(&verify("12")).ok().prints("No share was spare");
        dir.run(&verify("1"))
            .ok()
            .prints("Not checked: whether it opens, which takes 1 more share");
        for (shares, facts) in [
            ("124", json!([true, LARGE, [1, 2, 4], null])),
            ("1", json!([null, null, [], null])),
        ] {
            let set = &dir.run(&(verify(shares) + " --json")).ok().json()["sets"][0];
            let fields = ["opens", "bytes", "shares_agreeing", "error"];
            assert_eq!(json!(fields.map(|field| &set[field])), facts);
        }
    }
}

#[test]
fn damage_is_told_apart_from_a_set_that_does_not_open() {
    let dir = Dir::with_set(LARGE, "-t 2 -n 3 --spread");
    dir.flip("s/key.1.share", 5000);
    dir.run("verify s")
        .exits(1)
        .prints("It opens")
        .says("repair rebuilds");
    let ran = dir.run("verify s/key.[12].share --json").exits(1);
    assert_eq!(ran.json()["sets"][0]["opens"], false);
    assert_eq!(
        ran.says("does not open").flawed(),
        ["s/key.1.share 1 damaged"]
    );
}

#[test]
fn a_set_is_opened_from_pipes_while_it_is_being_made() {
    let script = "mkfifo a b c
        shamir-mod split key -t 2 -n 3 --spread --share-to a --share-to b --share-to c &
        shamir-mod verify c a b";
    Dir::with_secret(LARGE)
        .sh(script)
        .ok()
        .prints("Every quorum of shares 1, 2 and 3");
}
