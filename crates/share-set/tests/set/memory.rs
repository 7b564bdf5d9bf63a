//! How much a call holds at once: the size of a chunk, and the number of workers.

use std::collections::HashSet;
use std::sync::Mutex;
use std::thread;

use share_set::{Run, SplitOptions};

use crate::support::Set;

/// How many threads finish a chunk in a `call` that is offered 32.
fn workers(call: impl FnOnce(Run<'_>)) -> usize {
    let threads = Mutex::new(HashSet::new());
    let note = |_| _ = threads.lock().unwrap().insert(thread::current().id());
    call(Run::new().threads(32).progress(&note));
    threads.into_inner().unwrap().len()
}

/// Eight shares and seven parities make 15 MiB of each chunk, and the workers have 28 between them.
#[test]
fn no_second_worker_starts_where_its_records_would_not_fit() {
    let (options, mut set) = (SplitOptions::new(2, 8).chunk_size(1 << 20), None);
    let split = |run: Run<'_>| set = Some(Set::on(&options, vec![7; 3 << 20], run));
    assert_eq!(workers(split), 1);

    let (set, mut secret) = (set.unwrap(), Vec::new());
    let combine = |run: Run<'_>| _ = set.open().combine(&mut secret, run).result.unwrap();
    assert_eq!(workers(combine), 1);
    assert!(secret == set.secret);
}

/// In a spread set, a chunk and its tag of 16 bytes fill t such records.
#[test]
fn a_secret_that_fills_a_chunk_gets_records_of_512_kib() {
    let (plain, body) = (SplitOptions::new(2, 2).sealed(true), 512 << 10);
    for (options, size) in [(plain.clone(), body), (plain.spread(true), 2 * body - 16)] {
        for len in [size, size + 1] {
            assert_eq!(Set::new(&options, vec![7; len]).info.chunk_size(), size);
        }
    }
}
