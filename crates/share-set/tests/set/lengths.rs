//! The length of a file, told before it is written.

use share_set::{Error, Piece, SplitOptions};

use crate::support::{Set, data, every_kind};

#[track_caller]
fn check(options: &SplitOptions, len: usize) {
    for armor in [false, true] {
        let options = options.clone().armor(armor);
        let set = Set::new(&options, data(len));
        for (piece, file) in &set.files {
            let told = [
                options.file_len(*piece, len as u64).ok(),
                set.info.file_len(*piece, len as u64, armor),
            ];
            assert_eq!(told, [Some(file.len() as u64); 2], "{options:?}, {len}");
        }
    }
}

/// The lengths at which the secret, with or without the seed, is about to fill so many bytes.
fn around(len: usize) -> [usize; 6] {
    [len - 33, len - 32, len - 31, len - 1, len, len + 1]
}

#[test]
fn lengths_are_exact_around_the_ends_of_chunks() {
    for options in every_kind(3, 5).chain(every_kind(1, 1)) {
        let options = options.chunk_size(500);
        let chunk = Set::new(&options, data(2000)).info.chunk_size();
        let ends = [chunk, 3 * chunk].into_iter().flat_map(around);
        ends.chain(0..3).for_each(|len| check(&options, len));
    }
}

#[test]
fn lengths_are_exact_where_the_chunk_is_fitted_to_the_secret() {
    for options in every_kind(2, 3) {
        let chunk = Set::new(&options, data(3 << 20)).info.chunk_size();
        let lengths = [0, 1, 47, 4097, 70_001].into_iter().chain(around(chunk));
        lengths.for_each(|len| check(&options, len));
    }
    check(&SplitOptions::new(2, 300).spread(true), 1001);
    check(&SplitOptions::new(299, 300), 1001);
}

#[test]
fn what_is_no_file_has_no_length_and_a_huge_one_does_not_wrap() {
    let plain = SplitOptions::new(2, 3);
    for (options, piece) in [
        (plain.clone(), Piece::Share(0)),
        (plain.clone(), Piece::Share(4)),
        (plain.clone().short(true), Piece::Share(1)),
        (plain.clone().spread(true), Piece::Public),
    ] {
        let refusal = options.file_len(piece, 9);
        assert!(matches!(refusal, Err(Error::NoSuchPiece { piece: named }) if named == piece));
        let set = Set::new(&options, data(9));
        assert_eq!(set.info.file_len(piece, 9, false), None);
    }
    let refusal = SplitOptions::new(4, 3).file_len(Piece::Share(1), 9);
    assert!(matches!(refusal, Err(Error::Threshold { .. })));
    let huge = plain.armor(true).file_len(Piece::Public, u64::MAX);
    assert_eq!(huge.unwrap(), u64::MAX);
}
