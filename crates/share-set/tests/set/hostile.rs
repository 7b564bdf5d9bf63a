//! Validly signed lies, made from `docs/format.md` with the set's own key.

use ed25519_dalek::{Signer, SigningKey};
use share_set::{Error, Piece, Problem, Run};

use crate::support::{Mode, RS, Set, named, ruin};

/// The signing key, as anyone who recovers the set can learn it.
fn signing_key(set: &Set) -> SigningKey {
    let (mut set, scheme) = (set.clone(), set.info.scheme());
    let (n, columns) = (scheme.holders(), scheme.public_columns());
    let shares: Vec<_> = (0..n).map(|input| set.body(input, 0, 0).to_vec()).collect();
    let public: Vec<_> = (0..columns)
        .map(|column| set.body(n, 0, column).to_vec())
        .collect();
    let mut stream = vec![0; set.info.chunk_size()];
    let plan = scheme
        .recoverer(&Vec::from_iter(1..=n), &Vec::from_iter(0..columns))
        .unwrap();
    plan.recover(&slices(&shares), &slices(&public), &mut stream)
        .unwrap();
    SigningKey::from_bytes(stream.first_chunk().unwrap())
}

fn slices(columns: &[Vec<u8>]) -> Vec<&[u8]> {
    columns.iter().map(Vec::as_slice).collect()
}

/// Signs a record again, as that of a chunk of `length` bytes.
fn sign(set: &mut Set, key: &SigningKey, input: usize, chunk: usize, column: usize, length: usize) {
    let fingerprint = *set.info.fingerprint().as_bytes();
    let number = set.files[input]
        .0
        .share()
        .unwrap_or(set.info.holders() + 1 + column);
    let message = [
        &b"shamir-mod v1 record"[..],
        &fingerprint,
        &(number as u16).to_le_bytes(),
        &(chunk as u64).to_le_bytes(),
        &(length as u32).to_le_bytes(),
        &[u8::from(length < set.info.chunk_size())],
        blake3::keyed_hash(&fingerprint, set.body(input, chunk, column)).as_bytes(),
    ]
    .concat();
    let record = set.record_mut(input, chunk, column);
    record[..4].copy_from_slice(&(length as u32).to_le_bytes());
    record[4..68].copy_from_slice(&key.sign(&message).to_bytes());
}

/// `set` with another body, validly signed, in chunk 1 of one input.
pub(crate) fn forged(set: &Set, input: usize) -> Set {
    let mut forged = set.clone();
    ruin(forged.body(input, 1, 0));
    sign(
        &mut forged,
        &signing_key(set),
        input,
        1,
        0,
        set.info.chunk_size(),
    );
    forged
}

/// Share 1 of `set` with these fields changed, under a new key.
fn with_header(set: &Set, fields: &[(usize, &[u8])]) -> Set {
    let (mut one, key) = (set.only(0), SigningKey::from_bytes(&[9; 32]));
    let file = one.file(0);
    file[36..68].copy_from_slice(key.verifying_key().as_bytes());
    fields
        .iter()
        .for_each(|&(at, bytes)| file[at..][..bytes.len()].copy_from_slice(bytes));
    let fingerprint = blake3::derive_key("shamir-mod v1 fingerprint", &file[..68]);
    let message = [&b"shamir-mod v1 header"[..], &fingerprint, &file[68..70]].concat();
    file[70..134].copy_from_slice(&key.sign(&message).to_bytes());
    one
}

#[test]
fn signatures_are_as_the_format_says() {
    for mode in Mode::all() {
        let set = mode.set(2, 3);
        let (mut again, last) = (set.clone(), set.last_chunk());
        for input in 0..set.files.len() {
            again.record_mut(input, last, 0)[..68].fill(0);
            sign(
                &mut again,
                &signing_key(&set),
                input,
                last,
                0,
                set.stream_len() % set.info.chunk_size(),
            );
        }
        assert!(again.files == set.files);
        assert_eq!(with_header(&set, &[]).open().sets().len(), 1);
    }
}

#[test]
fn a_signed_liar_is_refused_and_never_outvoted() {
    for mode in Mode::all() {
        let set = mode.set(2, 6);
        for input in [0, set.files.len() - 1] {
            let forged = forged(&set, input);
            assert!(matches!(
                forged.fails(),
                Error::Contradiction { chunk: 1, .. }
            ));
            let repaired = forged
                .open()
                .repair(&mut [(Piece::Share(2), Vec::new())], Run::new());
            assert!(matches!(
                repaired.result,
                Err(Error::Contradiction { chunk: 1, .. })
            ));
        }
    }
}

#[test]
fn two_signed_versions_of_a_record_are_refused() {
    for mode in Mode::all() {
        let set = mode.set(2, 3);
        let both = set.with([1, 2]).and(&forged(&set, 0).only(0));
        let copies = [0, both.files.len() - 1];
        assert!(
            matches!(both.fails(), Error::Contradiction { chunk: 1, inputs } if inputs == copies)
        );
        let reports = both.verify();
        assert_eq!(named(&reports), copies);
        assert_eq!(reports[0].problems(), [Problem::Contradiction { chunk: 1 }]);
    }
}

#[test]
fn a_signed_early_end_is_refused() {
    for mode in Mode::plain().filter(|mode| mode.0.is_array()) {
        let mut set = mode.set(2, 3);
        let (key, length) = (signing_key(&set), set.info.chunk_size() - 20);
        sign(&mut set, &key, 0, 1, 0, length);
        assert!(matches!(set.fails(), Error::Contradiction { chunk: 1, .. }));
        // When every file agrees on it, what is left over is padding that is not zero.
        for input in 1..set.files.len() {
            let columns = if input < 3 {
                1
            } else {
                set.info.scheme().public_columns()
            };
            (0..columns).for_each(|column| sign(&mut set, &key, input, 1, column, length));
        }
        assert!(matches!(set.fails(), Error::Contradiction { chunk: 1, .. }));
    }
}

#[test]
fn a_seed_that_is_not_the_sets_is_refused() {
    let mut set = RS.set(2, 2);
    let key = signing_key(&set);
    set.body(0, 0, 0)[3] ^= 1;
    sign(&mut set, &key, 0, 0, 0, 500);
    assert!(matches!(set.fails(), Error::Contradiction { chunk: 0, .. }));
}

#[test]
fn a_signed_header_outside_the_limits_is_refused() {
    let huge = [0xff; 8];
    let cases: [&[(usize, &[u8])]; 20] = [
        &[(9, &[8])],
        &[(9, &[5])],
        &[(10, &[0])],
        &[(10, &[6])],
        &[(11, &[0, 0])],
        &[(11, &1001u16.to_le_bytes())],
        &[(13, &[0, 0])],
        &[(13, &[4, 0])],
        &[(15, &[4])],
        &[(16, &huge)],
        &[(24, &[9, 0])],
        &[(24, &8191u16.to_le_bytes())],
        &[(26, &[31, 0])],
        &[(28, &huge[..4])],
        &[(32, &[0; 4])],
        &[(32, &huge[..4])],
        &[(11, &[250, 0]), (32, &(1u32 << 20).to_le_bytes())],
        &[
            (11, &1000u16.to_le_bytes()),
            (24, &1103u16.to_le_bytes()),
            (28, &[0, 1]),
            (32, &(1102u32 << 8).to_le_bytes()),
        ],
        &[(68, &[4, 0])],
        &[
            (9, &[4]),
            (16, &[0xe3, 0xa, 0]),
            (24, &[23, 0, 1, 0, 1, 0, 0, 0, 44, 0]),
        ],
    ];
    for mode in Mode::all() {
        let set = mode.set(2, 3);
        for fields in cases {
            let hostile = with_header(&set, fields);
            assert!(
                hostile.verify()[0]
                    .problems()
                    .contains(&Problem::Unsupported),
                "{mode:?} {fields:?}"
            );
            assert!(matches!(hostile.fails(), Error::NoShares));
        }
    }
}
