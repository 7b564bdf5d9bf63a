//! No freed heap block may hold a secret or a share. Any 15 bytes of one in a row are found.

#[allow(unsafe_code)]
mod allocator;
mod scheme;
mod set;
mod spelling;

use std::{collections::HashMap, hint::black_box, sync::Mutex};

use allocator::{Remnant, lock};
use shamir_mod::{Generator, rand_core::Rng};

/// Looks for secrets in freed memory. Tests take turns with it.
struct Search {
    /// Every run of eight secret bytes, with the name of its secret.
    runs: HashMap<[u8; 8], &'static str>,
    /// What each operation left behind.
    left: Vec<(&'static str, Vec<Remnant>)>,
    rng: Generator,
}

impl Search {
    /// The secrets that `test` left behind, each with the operation and the size of the block.
    fn run(test: impl FnOnce(&mut Self)) -> Vec<String> {
        static TURN: Mutex<()> = Mutex::new(());
        let _turn = lock(&TURN);
        let (runs, left, rng) = (HashMap::new(), Vec::new(), Generator::from_key(&[1; 32]));
        let mut search = Self { runs, left, rng };
        test(&mut search);
        assert!(!search.runs.is_empty() && !search.left.is_empty());

        let mut found = Vec::new();
        for (operation, remnants) in &search.left {
            for Remnant { bytes, block_len } in remnants {
                if let Some(secret) = search.runs.get(bytes) {
                    found.push(format!(
                        "{operation} left {secret} in a block of {block_len} bytes"
                    ));
                }
            }
        }
        found.dedup();
        found
    }

    fn assert_clean(case: impl std::fmt::Debug, test: impl FnOnce(&mut Self)) {
        assert_eq!(Self::run(test), [""; 0], "in {case:?}");
    }

    /// A new secret to look for.
    fn secret(&mut self, len: usize) -> Vec<u8> {
        let mut secret = vec![0; len];
        self.rng.fill_bytes(&mut secret);
        self.look_for("the secret", &secret);
        secret
    }

    /// This applies to operations that were watched earlier too.
    fn look_for(&mut self, name: &'static str, bytes: &[u8]) {
        // A run that is mostly padding could be any small number.
        let telling = |run: &&[u8]| run.iter().filter(|&&byte| byte == 0).count() < 2;
        let runs = bytes.windows(8).filter(telling);
        self.runs
            .extend(runs.map(|run| (run.try_into().unwrap(), name)));
    }

    fn watch<T>(&mut self, operation: &'static str, work: impl FnOnce() -> T) -> T {
        let (result, remnants) = allocator::watch(work);
        self.left.push((operation, remnants));
        result
    }
}

#[test]
fn a_buffer_that_is_not_wiped_is_found() {
    let found = Search::run(|search| {
        let secret = search.secret(100);
        search.watch("a copy", || drop(black_box(secret[3..23].to_vec())));
        search.watch("growth", || {
            let mut buffer = black_box(secret.clone());
            buffer.reserve(1000);
            buffer
        });
        search.watch("a thread", || {
            std::thread::scope(|scope| drop(scope.spawn(|| drop(black_box(secret.clone())))));
        });
    });
    let expected = [("a copy", 20), ("growth", 100), ("a thread", 100)];
    let line = |(operation, len)| format!("{operation} left the secret in a block of {len} bytes");
    assert_eq!(found, expected.map(line));
}
