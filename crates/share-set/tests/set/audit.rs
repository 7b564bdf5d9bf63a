//! What `audit` finds out about a set as a whole, and about a dealer who signs whatever it likes.

use std::ops::Range;
use std::sync::Mutex;

use ed25519_dalek::{Signer, SigningKey};
use share_set::shamir_mod::Generator;
use share_set::shamir_mod::rand_core::Rng;
use share_set::{Error, Problem, Run, SplitOptions, Verdict};

use crate::support::{Mode, NONE, RS, Set, data, named, ruin};

/// Every kind of set at 2-of-4, sealed and not, with its dealer's key.
fn all() -> impl Iterator<Item = (Set, SigningKey)> {
    let base = SplitOptions::new(2, 4);
    let keyed = [base.clone().short(true), base.spread(true)];
    let kinds = Mode::all().map(|mode| mode.options(2, 4)).chain(keyed);
    kinds.flat_map(|options| [false, true].map(|sealed| dealt(options.clone().sealed(sealed))))
}

fn dealt(options: SplitOptions) -> (Set, SigningKey) {
    let generator = || Generator::from_key(&[7; 32]);
    let (source, mut seed) = (Mutex::new(generator()), [0; 32]);
    let run = Run::new().randomness(&source);
    let set = Set::on(&options.chunk_size(500), data(4100), run);
    // The seed is the first thing that a split draws.
    generator().fill_bytes(&mut seed);
    let key = SigningKey::from_bytes(&seed);
    assert_eq!(set.files[0].1[36..68], *key.verifying_key().as_bytes());
    (set, key)
}

/// Signs the record at `range` of an input, under this column number and chunk.
fn sign(set: &mut Set, key: &SigningKey, input: usize, range: Range<usize>, place: (usize, u64)) {
    let (fingerprint, frame) = (*set.info.fingerprint().as_bytes(), set.frame_len());
    let domain = format!("shamir-mod v{} record", set.info.version());
    let record = &mut set.file(input)[range];
    let message = [
        domain.as_bytes(),
        &fingerprint,
        &(place.0 as u16).to_le_bytes(),
        &place.1.to_le_bytes(),
        &record[..4],
        &[0],
        blake3::keyed_hash(&fingerprint, &record[frame..]).as_bytes(),
    ]
    .concat();
    let signature = key.sign(&message).to_bytes();
    record[4..68].copy_from_slice(&signature);
}

/// Changes one byte of an input's first record of a full chunk, and signs the result.
fn forge(set: &mut Set, key: &SigningKey, input: usize, chunk: usize, at: usize) {
    let public = if set.info.is_short() {
        0
    } else {
        set.info.holders() + 1
    };
    let column = set.files[input].0.share().unwrap_or(public);
    set.body(input, chunk, 0)[at] ^= 1;
    let range = set.record(input, chunk, 0);
    sign(set, key, input, range, (column, chunk as u64));
}

fn verdict(set: &Set) -> Verdict {
    let mut sets = set.open().audit(Run::new().threads(2)).sets;
    assert_eq!(sets.len(), 1);
    sets.remove(0).1
}

#[track_caller]
fn agreeing(set: &Set) -> Vec<usize> {
    match verdict(set) {
        Verdict::Opens {
            secret_len: 4100,
            agreeing,
            ..
        } => agreeing,
        other => panic!("{other:?} from {:?}", set.info),
    }
}

fn forged_at(set: &Set) -> Option<u64> {
    match verdict(set) {
        Verdict::Fails(Error::Contradiction { chunk, .. }) => Some(chunk),
        _ => None,
    }
}

#[test]
fn a_quorum_opens_and_less_is_said_to_be_less() {
    for (set, _) in all() {
        assert_eq!(agreeing(&set), [1, 2, 3, 4]);
        assert_eq!(agreeing(&set.with([2, 4]).and(&set.with([2]))), [2, 4]);
        assert!(matches!(verdict(&set.with([3])), Verdict::NoQuorum));
        let bare = verdict(&set.with(1..=3).without_public());
        assert_eq!(
            matches!(bare, Verdict::NoQuorum),
            set.info.has_public_file()
        );
    }
}

#[test]
fn a_signed_lie_in_any_file_is_found() {
    for (set, key) in all() {
        for input in 0..set.files.len() {
            let mut crooked = set.clone();
            ruin(crooked.body(input, 1, 0));
            forge(&mut crooked, &key, input, 1, 0);
            assert_eq!(forged_at(&crooked), Some(1), "{input} of {:?}", set.info);
            assert!(
                crooked.verify()[input]
                    .problems()
                    .contains(&Problem::Contradiction { chunk: 1 })
            );
            // Two signed copies of one file show it with no quorum.
            assert_eq!(
                forged_at(&crooked.only(input).and(&set.only(input))),
                Some(1)
            );
        }
    }
}

#[test]
fn no_byte_of_a_record_is_left_out_of_the_comparison() {
    for (mut set, key) in all().step_by(2) {
        for input in [0, set.files.len().saturating_sub(2), set.files.len() - 1] {
            let len = set.body(input, 1, 0).len();
            for at in (0..len).step_by(29).chain(len - 12..len) {
                let mut crooked = set.clone();
                forge(&mut crooked, &key, input, 1, at);
                // Local repair puts one bit of a parity right, and must do so for every quorum.
                if set.info.has_local_repair() && input == 4 && forged_at(&crooked).is_none() {
                    for pair in [[1, 2], [1, 3], [1, 4], [2, 3], [2, 4], [3, 4]] {
                        crooked.with(pair).recovers();
                    }
                    continue;
                }
                assert_eq!(
                    forged_at(&crooked),
                    Some(1),
                    "byte {at} of {input} of {:?}",
                    set.info
                );
            }
        }
    }
}

#[test]
fn ciphertext_that_is_noise_does_not_open() {
    let (mut set, key) = dealt(SplitOptions::new(2, 2).spread(true).sealed(true));
    forge(&mut set, &key, 1, 2, 9);
    assert_eq!(forged_at(&set), Some(2));
}

#[test]
fn a_commitment_to_a_share_that_is_not_there_must_hold_too() {
    let (mut set, key) = dealt(SplitOptions::new(2, 4).short(true));
    let len = set.key_record_len();
    for copy in 0..2 {
        let start = set.header_len() + copy * len;
        set.file(0)[start + len - 1] ^= 1;
        sign(&mut set, &key, 0, start..start + len, (copy + 1, 0));
    }
    assert!(matches!(verdict(&set.with([1])), Verdict::NoQuorum));
    assert_eq!(forged_at(&set.with([1, 2])), Some(0));
}

#[test]
fn damage_and_forgery_are_both_followed_to_the_end() {
    for (mut set, key) in all().filter(|(set, _)| !set.info.is_short()) {
        let last = set.last_chunk();
        ruin(set.body(3, last, 0));
        assert_eq!(agreeing(&set), [1, 2, 3]);
        (0..4).for_each(|input| ruin(set.body(input, 0, 0)));
        assert!(matches!(
            verdict(&set),
            Verdict::Fails(Error::TooDamaged { chunk: 0, .. })
        ));
        forge(&mut set, &key, 0, 1, 0);
        assert_eq!(forged_at(&set), Some(1));
        let lost = Problem::Chunks { first: 0, count: 2 };
        assert!(set.verify()[3].problems().contains(&lost));
    }
}

#[test]
fn a_set_that_only_salvage_recovers_opens() {
    let (mut set, _) = dealt(RS.options(2, 4));
    (0..4).for_each(|input| set.body(input, 1, 0)[50 * input] ^= 1);
    assert!(matches!(verdict(&set), Verdict::Opens { .. }));
    assert_eq!(named(&set.verify()), [0, 1, 2, 3]);
}

#[test]
fn each_set_is_judged_by_itself() {
    let (mut crooked, key) = dealt(RS.options(2, 4));
    forge(&mut crooked, &key, 3, 0, 40);
    let given = crooked.and(&RS.set(2, 3)).and(&RS.set(2, 3).only(0));
    let audit = given.open().audit(Run::new());
    assert!(matches!(
        audit.sets[..],
        [
            (_, Verdict::Fails(_)),
            (_, Verdict::Opens { .. }),
            (_, Verdict::NoQuorum)
        ]
    ));
    assert_eq!(named(&audit.reports[5..]), NONE);
}
