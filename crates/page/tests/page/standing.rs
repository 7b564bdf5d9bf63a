//! What the page says of files, and when it offers the secret.

use serde_json::json;

use crate::support::{Entry, Set, assess, assess_set, data, file, options, typed};

fn chunked() -> Set {
    Set::new(&options().chunk_size(1000), &data(5000))
}

#[test]
fn shares_are_counted_until_they_suffice() {
    let set = chunked();
    assert_eq!(assess(&[typed(" \n")]).headline(), "No shares yet.");
    let steps = [
        (set.share(4), "Share 4 is good.", "1 of the 3 shares needed"),
        (set.share(4), "Share 4 is good.", "add 2 more shares"),
        (
            set.share(1),
            "You have 2 of the 3 shares needed: 1 and 4.",
            "add 1 more share of",
        ),
        (
            set.share(5),
            "The public file is missing.",
            "You have shares 1, 4 and 5.",
        ),
    ];
    let mut entries = Vec::new();
    for (entry, headline, advice) in steps {
        entries.push(entry);
        let shown = assess(&entries);
        assert_eq!(shown.headline(), headline);
        shown.advises(advice);
        shown.advises("Add the public file");
        assert!(shown.secret().is_none() && shown.written.is_empty());
    }
    entries.push(set.public());
    let shown = assess(&entries);
    assert_eq!(shown.secret(), Some(&data(5000)[..]));
    assert_eq!(shown.view["secret"]["name"], "will");
    assert_eq!(
        shown.notes(1),
        ["good: Share 4, intact. It was already here, and counts once."]
    );
    assert_eq!(shown.view["set"]["fingerprint"], set.fingerprint);
}

#[test]
fn a_lone_share_is_good_only_if_its_last_byte_is() {
    let spoilt = chunked()
        .share(2)
        .changed(|bytes| *bytes.last_mut().unwrap() ^= 1);
    let shown = assess(&[spoilt]);
    assert_eq!(shown.view["tone"], "warn");
    assert!(!shown.headline().contains("good"));
    shown.advises("There is damage in will.2.share.");
    assert_eq!(shown.notes(0), ["bad: Share 2 is damaged in places."]);
}

#[test]
fn the_start_of_a_secret_is_never_offered() {
    let set = chunked();
    for (spoilt, headline) in [(1, "These shares are"), (3, "The public file is")] {
        let mut entries = set.quorum();
        entries[spoilt] = entries[spoilt]
            .clone()
            .changed(|bytes| bytes.truncate(bytes.len() / 2));
        let shown = assess(&entries);
        assert!(shown.secret().is_none() && !shown.written.is_empty());
        assert_eq!(shown.headline(), format!("{headline} too damaged."));
        shown.advises(entries[spoilt].0["name"].as_str().unwrap());

        entries.push(set.quorum().remove(spoilt));
        let shown = assess(&entries);
        assert_eq!(shown.secret(), Some(&data(5000)[..]));
        assert!(
            shown.notes(spoilt)[0].starts_with("warn")
                && shown.notes(spoilt)[0].contains("damaged")
        );
    }
}

#[test]
fn with_two_sets_not_even_a_complete_one_is_picked_unasked() {
    let (whole, other) = (chunked(), chunked());
    let entries = [whole.quorum(), vec![other.share(3)]].concat();
    let shown = assess(&entries);
    assert_eq!(shown.headline(), "These belong to 2 different sets.");
    assert!(shown.secret().is_none());
    let [first, second] = [0, 1].map(|at| shown.view["choices"][at].clone());
    assert_eq!(
        second["summary"],
        "1 of the 3 shares needed: number 3 (from will.3.share)"
    );

    let shown = assess_set(&entries, &first["id"]);
    assert_eq!(shown.secret(), Some(&data(5000)[..]));
    assert_eq!(shown.view["choices"][0]["chosen"], true);
    assert_eq!(
        shown.notes(4),
        ["plain: Share 3 belongs to another set, and is left aside."]
    );
    assert_eq!(
        assess_set(&entries, &second["id"]).headline(),
        "Share 3 is good."
    );
    assert!(assess_set(&entries[..4], &second["id"]).secret().is_some());
}

#[test]
fn strays_are_named_and_do_no_harm() {
    let strays = [
        file("letter\u{202e}txt.exe", "Dear Ann,"),
        Entry(file("folder", "x").0, None),
        file("empty", ""),
    ];
    assert_eq!(assess(&strays).headline(), "No usable share yet.");
    let shown = assess(&[&strays[..], &chunked().quorum()].concat());
    assert_eq!(shown.secret(), Some(&data(5000)[..]));
    assert_eq!(shown.view["entries"][0]["name"], "letter\u{fffd}txt.exe");
    assert_eq!(
        shown.notes(0),
        ["bad: This is not a share or a public file."]
    );
    assert!(shown.notes(1)[0].contains("If it is a folder"));
    assert!(shown.notes(2)[0].contains("empty"));
}

#[test]
fn only_a_text_can_be_shown() {
    let secrets: [(&[u8], _); 5] = [
        ("Schlüssel\r\n".as_bytes(), json!("utf-8")),
        (b"\xff\xfek\0e\0y\0", json!("utf-16le")),
        (b"a\0b", json!(null)),
        (b"\xc3", json!(null)),
        (b"", json!(null)),
    ];
    for (secret, encoding) in secrets {
        let shown = assess(&Set::new(&options(), secret).quorum());
        assert_eq!(shown.secret(), Some(secret));
        assert_eq!(shown.view["secret"]["encoding"], encoding);
        assert!(!shown.view.to_string().contains("Schl"));
    }
}

#[test]
fn long_work_shows_its_progress_and_too_long_is_refused() {
    let set = Set::new(&options().chunk_size(1 << 18), &data(3 << 20));
    for entries in [set.quorum(), vec![set.share(1)]] {
        let told = assess(&entries).told;
        assert!(told[0]["view"]["headline"].as_str().unwrap().ends_with('…'));
        let fractions: Vec<_> = told
            .iter()
            .filter_map(|it| it["fraction"].as_f64())
            .collect();
        assert!(fractions.is_sorted() && fractions.len() >= 12);
        assert!(fractions[0] < 0.1 && fractions[fractions.len() - 1] > 0.99);
    }

    let enlarged = |entry: Entry| {
        let len = entry.0["len"].as_u64().unwrap();
        entry.with("len", len * 350)
    };
    let shown = assess(&Vec::from_iter(set.quorum().into_iter().map(enlarged)));
    assert_eq!(shown.headline(), "The secret is too large for this page.");
    shown.advises("shamir-mod combine");
    assert!(shown.written.is_empty());
}
