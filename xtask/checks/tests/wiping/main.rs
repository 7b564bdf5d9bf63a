//! No freed heap block may hold a secret or a share, nor may the stack that `shamir-mod` used. Any 15
//! bytes of one in a row are found.

#[allow(unsafe_code)]
mod allocator;
mod scheme;
mod set;
mod shards;
mod spelling;
#[allow(unsafe_code)]
mod stack;

use std::{collections::HashMap, hint::black_box, sync::Mutex};

use allocator::{Remnant, lock};
use shamir_mod::{Generator, rand_core::Rng};

/// Looks for secrets in freed memory. Tests take turns with it.
struct Search {
    /// Every run of eight secret bytes, with the name of its secret.
    runs: HashMap<[u8; 8], &'static str>,
    /// What each operation left behind.
    left: Vec<(&'static str, Vec<Remnant>)>,
    /// The stack that some of them left.
    stacks: Vec<(&'static str, Vec<u8>)>,
    rng: Generator,
}

impl Search {
    /// The secrets that `test` left behind, each with the operation and the size of the block.
    fn run(test: impl FnOnce(&mut Self)) -> Vec<String> {
        static TURN: Mutex<()> = Mutex::new(());
        let _turn = lock(&TURN);
        let (runs, left, rng) = (HashMap::new(), Vec::new(), Generator::from_key(&[1; 32]));
        let mut search = Self {
            runs,
            left,
            stacks: Vec::new(),
            rng,
        };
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
        for (operation, stack) in &search.stacks {
            let mut words = stack.as_rchunks().1.iter().rev().zip((0..).step_by(8));
            let known = |(word, depth)| Some((search.runs.get::<[u8; 8]>(word)?, depth));
            if let Some((secret, depth)) = words.find_map(known) {
                found.push(format!(
                    "{operation} left {secret} on the stack, {depth} bytes down"
                ));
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
        let (result, remnants) = allocator::watch(|| stack::on_zeros(work));
        self.left.push((operation, remnants));
        result
    }

    /// As [`watch`](Self::watch), with this thread's stack too.
    fn watch_all<T>(&mut self, operation: &'static str, work: impl FnOnce() -> T) -> T {
        let (result, stack) = self.watch(operation, || stack::left_by(work));
        self.stacks.push((operation, stack));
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

#[test]
fn a_copy_on_the_stack_is_found() {
    let found = Search::run(|search| {
        let secret = search.secret(100);
        search.watch_all("a copy", || {
            let mut frame = [0; 4000];
            frame[..20].copy_from_slice(&secret[3..23]);
            black_box(&frame);
        });
    });
    assert!(found.len() == 1 && found[0].starts_with("a copy left the secret on the stack"));
}
