//! Too few keys for a stated threshold, and gfshare files that are not random.

use share_set::foreign::{Fault, ForeignError, Unreadable, part_stem};

use crate::support::{b64, read_with};
use crate::{KEYS, ROOT_KEY, gfcombine, gfsplit, pattern, read, unseal};

#[test]
fn a_threshold_in_another_tools_words_is_honoured() {
    let forms = [
        "-----BEGIN REMEMORY SHARE-----\nVersion: 1\nIndex: 2\nTotal: 5\nThreshold: 3\nHolder: Ann\n\
         Created: 2026-02-03T10:00:00Z\n\nKEY\n-----END REMEMORY SHARE-----\n",
        "# THIS FILE IS A HORCRUX.\n\n-- HEADER --\n{\"originalFilename\":\"diary.txt\",\
         \"timestamp\":1700000000,\"index\":2,\"total\":5,\"threshold\":3,\"keyFragment\":\"KEY\"}\n-- BODY --\n",
        "RM1:2:5:3:KEY:0a1f\n",
        "Threshold          3\n\nKEY\n",
        "vault operator init -key-threshold=3\n\nKEY\n",
        "The threshold is 3.\n\nKEY\n",
        "{\"secret_threshold\": 3, \"keys_base64\": [\"KEY\"]}\n",
    ];
    for form in forms {
        let text = |count| {
            KEYS[..count]
                .iter()
                .map(|key| form.replace("KEY", key))
                .collect::<String>()
        };
        let too_few = ForeignError::TooFewShares { have: 2, needed: 3 };
        assert_eq!(unseal(&text(2), None).0, Err(too_few), "{form}");
        assert_eq!(
            unseal(&text(4), None).0,
            Ok((ROOT_KEY.into(), true)),
            "{form}"
        );
    }
    for note in [
        "threshold: 80%",
        "threshold 0.5",
        "threshold: 1000",
        "successThreshold: 2",
        "lockout_threshold = 5",
        "Threshold: 1",
        "threshold\n1. Ann",
    ] {
        let text = format!("{note}\n\n{}\n", KEYS[0]);
        assert_eq!(read(&[text.as_bytes()]).unwrap().threshold, None, "{note}");
    }
    let rekeyed = format!("Threshold 2\n\n{}\n\nwith a key threshold of 3", KEYS[0]);
    assert_eq!(read(&[rekeyed.as_bytes()]).unwrap().threshold, Some(3));
}

#[test]
fn a_note_counts_only_beside_a_key_and_yields_to_a_given_threshold() {
    let apart = read(&[KEYS[0].as_bytes(), b"threshold: 2\n"]).unwrap();
    assert_eq!(apart.threshold, None);
    let noted = format!("threshold: 5\nthreshold: 4\n\n{}\n", KEYS[0]);
    assert_eq!(read_with(&noted, 3).threshold, None);
    for header in [
        "RM1:2:5:3:KEY:0a1f\n",
        "-----BEGIN REMEMORY SHARE-----\nThreshold: 3\n\nKEY\n",
        "{\"threshold\":3,\"keyFragment\":\"KEY\"}\n",
    ] {
        let text = header.replace("KEY", KEYS[0]);
        assert_eq!(read_with(&text, 2).threshold, Some(3), "{header}");
        assert_eq!(read_with(&text, 4).threshold, None, "{header}");
    }
}

#[test]
fn zeros_in_a_gfshare_file_are_an_erasure() {
    let big = 600_000;
    for (len, lost) in [
        (4, 0..4),
        (32, 0..32),
        (5000, 4990..5000),
        (big, 4096..big),
        (big, 300_032..300_544),
    ] {
        let mut shares = gfsplit(&pattern(len), 3, 4);
        shares[1].1[lost].fill(0);
        let named = vec![(1, Fault::Unreadable(Unreadable::Zeros))];
        assert_eq!(
            gfcombine(&shares, Some(3)),
            (Ok((pattern(len), false)), named.clone())
        );
        for threshold in [None, Some(3)] {
            let (result, faults) = gfcombine(&shares[..3], threshold);
            assert!(result.is_err() && faults == named, "{len}");
        }
    }
    let mut shares = gfsplit(&pattern(big), 2, 2);
    shares
        .iter_mut()
        .for_each(|share| share.1[256 << 10..].fill(0));
    assert!(gfcombine(&shares, None).0.is_err());
}

#[test]
fn at_a_threshold_of_one_a_gfshare_file_may_hold_anything() {
    let padded = [pattern(100), vec![0; 600_000]].concat();
    for secret in [padded, b64(pattern(90)).into()] {
        for threshold in [None, Some(1)] {
            let result = gfcombine(&gfsplit(&secret, 1, 2), threshold).0;
            assert_eq!(result.unwrap().0, secret);
        }
    }
    let zeros = gfsplit(&[0; 64], 1, 2);
    assert_eq!(gfcombine(&zeros, Some(1)).0, Ok((vec![0; 64], true)));
    assert!(gfcombine(&zeros, None).0.is_err());
}

#[test]
fn gfshare_files_as_text_are_refused() {
    for len in [3, 16, 32, 5000] {
        let mut shares = gfsplit(&pattern(len), 3, 4);
        shares
            .iter_mut()
            .for_each(|share| share.1 = (b64(&share.1) + "\n").into());
        for threshold in [None, Some(3)] {
            let (result, faults) = gfcombine(&shares, threshold);
            assert!(result.is_err() && faults.len() == 4, "{len}");
            assert_eq!(faults[0].1, Fault::Unreadable(Unreadable::Spelt));
        }
    }
}

#[test]
fn parts_are_known_by_their_names() {
    for name in [
        "k.share.001",
        "k.share.ab",
        "k.share.part2",
        "k.share.partaa",
        "k.share.z01",
    ] {
        assert_eq!(part_stem(name.as_bytes()), Some(&b"k.share."[..]), "{name}");
    }
    assert_eq!(part_stem(b"xab"), Some(&b""[..]));
    for name in ["k.1.share", "k.1", "k.part", "notes-2024", "k.xz", "aa", ""] {
        assert_eq!(part_stem(name.as_bytes()), None, "{name}");
    }
}
