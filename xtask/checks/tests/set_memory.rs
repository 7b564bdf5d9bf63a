//! Hostile and damaged inputs stay within the stated limits on memory.

#![allow(unsafe_code, reason = "an allocator")]

use std::{
    alloc::{GlobalAlloc, Layout, System},
    io,
    sync::atomic::{AtomicUsize, Ordering::Relaxed},
};

use ed25519_dalek::{Signer, SigningKey};
use share_set::{Input, Inputs, Run, SplitOptions, split};

static HELD: AtomicUsize = AtomicUsize::new(0);
static PEAK: AtomicUsize = AtomicUsize::new(0);

struct Counter;

#[global_allocator]
static ALLOCATOR: Counter = Counter;

// SAFETY: every block is the system allocator's.
unsafe impl GlobalAlloc for Counter {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        PEAK.fetch_max(
            HELD.fetch_add(layout.size(), Relaxed) + layout.size(),
            Relaxed,
        );
        // SAFETY: the caller's guarantees are the same.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        HELD.fetch_sub(layout.size(), Relaxed);
        // SAFETY: the block came from `alloc` with this layout.
        unsafe { System.dealloc(block, layout) }
    }
}

/// The most that `work` holds at once.
fn peak(work: impl FnOnce()) -> usize {
    let before = HELD.load(Relaxed);
    PEAK.store(before, Relaxed);
    work();
    PEAK.load(Relaxed) - before
}

fn files(options: &SplitOptions, len: usize) -> Vec<Vec<u8>> {
    let mut files = vec![Vec::new(); options.files().unwrap().len()];
    split(&vec![0; len][..], options, &mut files, Run::new()).unwrap();
    files
}

fn open(files: &[Vec<u8>]) -> Inputs<'_> {
    Inputs::open(files.iter().map(|file| Input::file(&file[..])))
}

/// One test, since the count is of the whole process.
#[test]
fn memory_is_bounded() {
    headers_of_many_sets_take_little_each();
    files_that_have_all_lost_their_way_take_64_mib_at_most();
    armored_files_hold_no_record_until_it_is_read();
    armor_takes_little_more_for_many_holders();
    armored_files_with_damaged_headers_share_one_allowance();
    strays_hold_little_and_leave_room_to_look_behind_junk();
}

fn armored_files_with_damaged_headers_share_one_allowance() {
    // A last record, and a full one.
    for len in [200_000, 600_000] {
        let set = files(&SplitOptions::new(2, 2).armor(true), len);
        // Digits of the parameters, of the key and of the signature, and the first two lines.
        for digits in [50..51, 100..101, 150..151, 33..163] {
            let mut damaged = set[0].clone();
            damaged.drain(digits);
            let copies = (0..250).map(|_| &damaged).chain(&set);
            let taken = peak(|| {
                let inputs = Inputs::open(copies.map(|file| Input::file(&file[..])));
                assert_eq!(inputs.sets()[0].shares(), [1, 2]);
            });
            assert!(taken < 90 << 20, "{taken}");
        }
    }
}

fn strays_hold_little_and_leave_room_to_look_behind_junk() {
    let mut set = files(&SplitOptions::new(2, 2), 100);
    set[0].splice(..0, vec![1; 900_000]);
    for (stray, count) in [(b"Dear Ann,\n".repeat(7000), 2000), (vec![1; 1 << 20], 40)] {
        let strays = (0..count).map(|_| &stray);
        let taken = peak(|| {
            let inputs = Inputs::open(strays.chain(&set).map(|file| Input::file(&file[..])));
            assert_eq!(inputs.combine(io::sink(), Run::new()).result.unwrap(), 100);
        });
        assert!(taken < 24 << 20, "{taken}");
    }
}

fn armored_files_hold_no_record_until_it_is_read() {
    for len in [400_000, 1_200_000] {
        let file = files(&SplitOptions::new(2, 2).armor(true), len).remove(0);
        let copies = (0..200).map(|_| Input::file(&file[..]));
        let taken = peak(|| assert_eq!(Inputs::open(copies).sets().len(), 1));
        assert!(taken < 10 << 20, "{taken}");
    }
}

/// The key record of each file is longer than its other records.
fn armor_takes_little_more_for_many_holders() {
    let [plain, armored] = [false, true].map(|armor| {
        let options = SplitOptions::new(2, 400).spread(true).armor(armor);
        let (files, mut sinks) = (files(&options, 10), [io::sink(); 400]);
        [
            peak(|| drop(split(&[0; 10][..], &options, &mut sinks, Run::new()).unwrap())),
            peak(|| assert!(open(&files).combine(io::sink(), Run::new()).result.is_ok())),
        ]
    });
    assert!(armored[0] < plain[0] + (10 << 20), "{armored:?} {plain:?}");
    assert!(armored[1] < plain[1] + (24 << 20), "{armored:?} {plain:?}");
}

fn headers_of_many_sets_take_little_each() {
    // The largest prime under local repair, whose scheme takes 60 KiB.
    let model = files(&SplitOptions::new(257, 257).local_repair(true), 0).remove(0);
    let header = |seed: u8| {
        let (mut header, key) = (model[..170].to_vec(), SigningKey::from_bytes(&[seed; 32]));
        header[36..68].copy_from_slice(key.verifying_key().as_bytes());
        let fingerprint = blake3::derive_key("shamir-mod v1 fingerprint", &header[..68]);
        let message = [&b"shamir-mod v1 header"[..], &fingerprint, &header[68..70]].concat();
        header[70..134].copy_from_slice(&key.sign(&message).to_bytes());
        header
    };
    let headers: Vec<_> = (0..100).map(header).collect();
    let taken = peak(|| {
        let inputs = open(&headers);
        let sets = inputs.sets();
        assert_eq!((sets.len(), inputs.verify(Run::new()).len()), (100, 100));
    });
    assert!(taken < 100 * (16 << 10), "{taken}");
}

fn files_that_have_all_lost_their_way_take_64_mib_at_most() {
    let mut files = files(&SplitOptions::new(3, 5), 5 << 20);
    // Each share is given four times, and three copies lose their way at the same chunk.
    for copy in 0..15 {
        let mut file = files[copy % 5].clone();
        file.drain(600_000..600_000 + (1 << 20));
        files.push(file);
    }
    files.push(files[5].clone());
    files[5].splice(1_700_000..1_700_000, vec![0; 1 << 20]);
    let taken = peak(|| {
        let outcome = open(&files).combine(io::sink(), Run::new().threads(64));
        assert_eq!(outcome.result.unwrap(), 5 << 20);
    });
    assert!(taken < 60 << 20, "{taken}");
}
