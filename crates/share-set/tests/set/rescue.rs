//! What is left of a secret with chunks that are past recovery.

use std::ops::Range;
use std::sync::Mutex;

use share_set::{Error, Rescued, Run, SplitOptions};

use crate::hostile::forged;
use crate::support::{RS, Set, every_set, noise, ruin};

/// Rescues on one thread and on two, and checks every byte and that `combine` agrees.
#[track_caller]
pub(crate) fn rescue(set: &Set) -> Rescued {
    let [one, two] = [1, 2].map(|threads| {
        let (mut written, done) = (Vec::new(), Mutex::new(vec![0]));
        let hook = |len| done.lock().unwrap().push(len);
        let run = Run::new().threads(threads).progress(&hook);
        let rescued = set.open().rescue(&mut written, run).result.unwrap();
        check(set, &rescued, &written);
        let done = done.into_inner().unwrap();
        assert!(done.is_sorted() && done.ends_with(&[rescued.secret_len]));
        rescued
    });
    assert_eq!(one, two);
    assert_eq!(one.lost.is_empty(), set.combine(set.open()).0.is_ok());
    one
}

#[track_caller]
pub(crate) fn check(set: &Set, rescued: &Rescued, written: &[u8]) {
    let mut expected = set.secret.clone();
    if !rescued.end_is_known {
        assert_eq!(rescued.lost.last().unwrap().end, rescued.secret_len);
        expected.resize(rescued.secret_len as usize, 0);
    }
    for lost in &rescued.lost {
        expected[lost.start as usize..lost.end as usize].fill(0);
    }
    assert!(written == expected, "{rescued:?} from {:?}", set.info);
    assert_eq!(rescued.secret_len, written.len() as u64);
    assert!(rescued.lost.is_sorted_by(|a, b| a.end < b.start));
}

/// The offsets in the secret that these chunks hold.
fn span(set: &Set, chunks: Range<usize>) -> Range<u64> {
    let seed = set.stream_len() - set.secret.len();
    let offset = |chunk: usize| (chunk * set.info.chunk_size()).clamp(seed, set.stream_len());
    (offset(chunks.start) - seed) as u64..(offset(chunks.end) - seed) as u64
}

/// `set` with these chunks ruined in every file but the first `spared`.
fn without(set: &Set, chunks: &[usize], spared: usize) -> Set {
    let mut set = set.clone();
    for input in spared..set.files.len() {
        chunks.iter().for_each(|&at| set.ruin_batch(input, at));
    }
    set
}

#[test]
fn lost_chunks_are_zeros_at_their_places() {
    for set in every_set(3, 5) {
        let whole = rescue(&set);
        assert!(whole.lost.is_empty() && whole.end_is_known);
        for spared in 0..set.files.len().min(2) {
            let lost = |chunks: &[usize]| {
                let rescued = rescue(&without(&set, chunks, spared));
                assert!(rescued.end_is_known);
                rescued.lost
            };
            assert_eq!(lost(&[0]), [span(&set, 0..1)]);
            assert_eq!(lost(&[2]), [span(&set, 2..3)]);
            assert_eq!(lost(&[0, 1, 3, 4]), [span(&set, 0..2), span(&set, 3..5)]);
        }
    }
}

#[test]
fn only_a_signature_tells_the_end() {
    for set in every_set(3, 5) {
        let last = set.last_chunk();
        let tail = [span(&set, last - 1..last + 1)];
        if !set.info.is_short() {
            let signed = rescue(&without(&set, &[last - 1, last], 1));
            assert!(signed.end_is_known && signed.lost == tail);
        }

        // Frames that are left give the right estimate.
        let mut unsigned = without(&set, &[last - 1], 0);
        for input in 0..set.files.len() {
            let batch = set.batch(input, last);
            ruin(&mut unsigned.file(input)[batch.start + set.frame_len()..]);
        }
        let rescued = rescue(&unsigned);
        assert!(!rescued.end_is_known && rescued.lost == tail);

        let all = rescue(&without(&set, &Vec::from_iter(0..=last), 0));
        assert!(!all.end_is_known && all.lost.len() == 1 && all.lost[0].start == 0);
        let bound = set.secret.len() + set.info.chunk_size();
        assert!((set.secret.len()..bound).contains(&(all.secret_len as usize)));
    }
}

#[test]
fn files_that_are_cut_end_the_output_where_they_end() {
    for set in every_set(3, 5) {
        for (chunk, halves) in [(0, 0), (3, 0), (3, 1)] {
            let mut cut = set.clone();
            for input in 0..set.files.len() {
                let record = set.record(input, chunk, 0);
                let len = record.start + halves * record.len() / 2;
                cut.file(input).truncate(len);
            }
            let (rescued, span) = (rescue(&cut), span(&set, chunk..chunk + 1));
            assert!(!rescued.end_is_known && span.contains(&rescued.secret_len));
            assert!(rescued.lost.len() == 1 && rescued.lost[0].start == span.start);
            assert!(halves > 0 || rescued.lost[0].is_empty());
        }
    }
}

#[test]
fn chunks_behind_a_gap_in_every_file_keep_their_places() {
    for set in every_set(2, 3) {
        for gap in [1..2, 1..set.last_chunk()] {
            let mut short = set.clone();
            for input in 0..set.files.len() {
                let bytes = set.batch(input, gap.start).start..set.batch(input, gap.end).start;
                short.file(input).drain(bytes);
            }
            let rescued = rescue(&short);
            assert_eq!(rescued.lost, [span(&set, gap)], "{:?}", set.info);
            assert!(rescued.end_is_known);
        }
    }
}

#[test]
fn a_lost_chunk_with_no_byte_of_the_secret_is_an_empty_range() {
    let options = SplitOptions::new(2, 2).spread(true).chunk_size(32);
    let set = Set::new(&options, noise(64));
    for spared in [0, 1] {
        let rescued = rescue(&without(&set, &[0, 3], spared));
        assert_eq!(rescued.lost, [0..0, 64..64]);
        assert_eq!(rescued.end_is_known, spared == 1);
    }
}

#[test]
fn gaps_cannot_make_a_small_file_stand_for_a_huge_secret() {
    let options = SplitOptions::new(1, 1).spread(true).chunk_size(100_000);
    let mut set = Set::new(&options, noise(12_000_000));
    let file = &set.files[0].1;
    let mut sparse = file[..set.batch(0, 0).start].to_vec();
    for chunk in (0..=set.last_chunk()).step_by(8) {
        sparse.extend(&file[set.batch(0, chunk)]);
    }
    let bound = 2 * sparse.len() as u64 + (1 << 20) + 200_000;
    *set.file(0) = sparse;
    let rescued = rescue(&set);
    assert!(!rescued.end_is_known && rescued.lost.len() > 2 && rescued.secret_len < bound);
}

#[test]
fn a_contradiction_behind_a_loss_and_a_full_output_are_errors() {
    let set = RS.set(2, 4);
    let lying = without(&forged(&set, 0), &[0], 0);
    let result = lying.open().rescue(Vec::new(), Run::new()).result;
    assert!(matches!(result, Err(Error::Contradiction { chunk: 1, .. })));

    let damaged = without(&set, &[1], 0);
    for room in [0, 600, 2099] {
        let output = &mut vec![0; room][..];
        let result = damaged.open().rescue(output, Run::new()).result;
        assert!(matches!(result, Err(Error::WriteSecret(_))));
    }
}
