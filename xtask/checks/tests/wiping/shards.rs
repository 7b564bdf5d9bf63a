//! The coders below the scheme, whose working space holds the caller's bytes.

use codes::ErasureCoder;
use errata::BlockCode;

use crate::Search;

#[test]
fn erasure_coders() {
    for (data, parity) in [(4, 2), (45, 45), (300, 100)] {
        Search::assert_clean((data, parity), |search| {
            let bytes = search.secret(100 * data);
            for build in [ErasureCoder::new, ErasureCoder::cauchy] {
                let coder = build(data, parity).unwrap();
                let mut shards = search.watch("split", || coder.split(&bytes));
                (shards[data..].iter()).for_each(|shard| search.look_for("a parity", shard));
                assert!(search.watch("verify", || coder.verify(&shards).unwrap()));
                let (given, parities) = shards.split_at_mut(data);
                search.watch("update", || {
                    coder.update(0, &given[0], &given[0], parities).unwrap()
                });
                let present: Vec<_> = (0..data + parity).map(|j| j >= parity).collect();
                search.watch("in place", || {
                    coder.reconstruct_in_place(&mut shards, &present).unwrap()
                });
                let shards: Vec<_> = shards.into_iter().map(Some).collect();
                assert!(
                    search.watch("join", || coder.join(&shards, bytes.len()).unwrap()) == bytes
                );
            }
        });
    }
}

#[test]
fn a_word() {
    Search::assert_clean("a word", |search| {
        let (code, mut word) = (BlockCode::new(32).unwrap(), search.secret(255));
        search.watch("encode", || code.encode(&mut word).unwrap());
        word[7] ^= 1;
        assert_eq!(
            search.watch("correct", || code.correct(&mut word, &[9]).unwrap()),
            1
        );
    });
}
