//! Damaged, cut, repeated and foreign shares.

use shamir_mod::{
    Error, recover,
    stored::{self, Fault, StoredShare},
};

use crate::{KEY, common, described, passed_over, refused, rs, split};

/// Share 2 in its spoilt form is refused among t shares, and named beside t others.
#[track_caller]
fn check(shares: &[Vec<u8>], spoilt: &Vec<u8>, fault: Fault) {
    let given = [&shares[4], spoilt, &shares[0], &shares[2]];
    assert_eq!(refused(&given[..3]), (2, vec![(1, fault)]));
    assert_eq!(passed_over(&given), [(1, fault)]);
    assert_eq!(
        StoredShare::from_bytes(spoilt),
        Err(Error::Unreadable(fault))
    );
}

#[test]
fn every_change_of_one_byte() {
    for (number, scheme) in described().iter().enumerate() {
        let shares = split(scheme, KEY, 1);
        // The checksum knows nothing of codes, so one scheme gets every value and the others every bit.
        let changes = (1..=255u8).filter(|change| number == 0 || change.is_power_of_two());
        for (at, change) in changes.flat_map(|c| (0..shares[1].len()).map(move |at| (at, c))) {
            let mut spoilt = shares[1].clone();
            spoilt[at] ^= change;
            check(&shares, &spoilt, Fault::Damaged);
        }
    }
}

#[test]
fn every_cut_and_every_lost_or_added_byte() {
    for scheme in described() {
        let shares = split(&scheme, KEY, 1);
        let whole = &shares[1];
        for at in 0..whole.len() {
            check(&shares, &whole[..at].to_vec(), Fault::Cut);
            let (lost, added) = (&whole[at + 1..], &[&[0x55], &whole[at..]].concat());
            for rest in [lost, added] {
                let spoilt = [&whole[..at], rest].concat();
                assert_eq!(refused(&[&shares[0], &spoilt, &shares[2]]).0, 2);
            }
        }
        check(&shares, &[whole, &b"\n"[..]].concat(), Fault::Damaged);
        check(&shares, &[&whole[..], whole].concat(), Fault::Damaged);
    }
}

#[test]
fn other_bytes_are_named() {
    let shares = rs(3, 5, 1);
    let hex: String = shares[1].iter().map(|byte| format!("{byte:02x}")).collect();
    check(&shares, &hex.into_bytes(), Fault::Unrecognized);
    check(&shares, &vec![0; 193], Fault::Unrecognized);

    let (bare, public) = described()[0].split(KEY, &mut common::rng(1)).unwrap();
    assert_eq!(recover(&bare, &public).unwrap().secret(), KEY);
    check(&shares, &bare[1].as_bytes().to_vec(), Fault::Unrecognized);
    check(&shares, &public.to_bytes(), Fault::WrongKind);
}

#[test]
fn a_repeat_counts_once() {
    let s = rs(3, 5, 1);
    assert_eq!(
        refused(&[&s[3], &s[0], &s[3]]),
        (2, vec![(2, Fault::Repeated)])
    );
    assert_eq!(
        passed_over(&[&s[3], &s[3], &s[0], &s[1], &s[3], &s[0]]),
        [1, 4, 5].map(|index| (index, Fault::Repeated))
    );
}

#[test]
fn a_foreign_share_is_never_used() {
    let (s, same_size, single) = (rs(3, 5, 1), rs(3, 5, 2), rs(1, 1, 3));
    for holder in [0, 1] {
        check_foreign(&s, &same_size[holder]);
    }
    for scheme in &described()[1..] {
        check_foreign(&s, &split(scheme, b"another secret", 4)[1]);
    }
    // A quorum of one does not win over more shares that fall short.
    let foreign = vec![(0, Fault::Foreign)];
    assert_eq!(refused(&[&single[0], &s[0], &s[1]]), (2, foreign));
    // Copies do not make a split larger.
    let (have, _) = refused(&[&single[0], &single[0], &single[0], &s[0], &s[1]]);
    assert_eq!(have, 2);
}

fn check_foreign(s: &[Vec<u8>], foreign: &Vec<u8>) {
    let given = [foreign, &s[4], &s[0], &s[2]];
    assert_eq!(refused(&given[..3]), (2, vec![(0, Fault::Foreign)]));
    assert_eq!(passed_over(&given), [(0, Fault::Foreign)]);
}

#[test]
fn two_splits_that_could_be_meant_are_refused() {
    let (a, b, pair) = (rs(3, 5, 1), rs(3, 5, 2), rs(2, 2, 3));
    let mixed = |given: &[&Vec<u8>], indices| {
        assert_eq!(
            stored::recover(given).unwrap_err(),
            Error::MixedShares { indices }
        );
    };
    mixed(&[&a[0], &a[1], &b[0], &a[2], &b[1], &b[2]], [0, 2]);
    mixed(&[&pair[1], &a[0], &a[1], &a[2], &a[3], &pair[0]], [0, 1]);
    mixed(&[&pair[0], &pair[1], &a[0], &a[1]], [0, 2]);
    assert_eq!(refused(&[&a[0], &a[1], &pair[0], &pair[1]]).0, 2);
}

#[test]
fn messages_say_which_share_and_what() {
    let (s, other) = (rs(3, 5, 1), rs(3, 5, 2));
    let message = |given: &[&[u8]]| stored::recover(given).unwrap_err().to_string();
    assert_eq!(message(&[]), "no usable share was given");
    assert_eq!(
        message(&[&s[0], &s[1][..100], &other[2], &s[3]]),
        "have 2 of the 3 shares needed: the share at index 1 is cut short; \
         the share at index 2 is of another split"
    );
    assert!(message(&[&b""[..]; 1000]).ends_with("7 is cut short; 992 more cannot be used"));
}
