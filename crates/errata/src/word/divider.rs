//! m·x^r mod g in constant time, eight bytes of m a step.
//!
//! As in a CRC, a step adds the next bytes to the top eight of the register, shifts those out as t, and
//! adds t·x^r mod g. That is linear over GF(2), so each 64 bits of it are a 64 × 64 bit matrix times t.
//! Kept as its diagonals D_d, a matrix needs no table and no test of a bit:
//!
//! M·t = Σ_d D_d & (t ⋘ d)
//!
//! With d = 8a + b, only the eight t ⋘ b are made, and Horner's rule does the rotations by 8a on the sum.

use alloc::boxed::Box;
use core::array;

use zeroize::Zeroize;

use super::logs::Logs;

/// The matrices for 16 bytes of the register, side by side so that one vector holds both. D_(8a+b) ⋙ 8a
/// is at `[7 − a][b]`.
type Pair = [[[u64; 2]; 8]; 8];

#[derive(Clone)]
pub(super) struct Divider(Box<[Pair]>);

impl Divider {
    /// `low` is g without its leading 1, highest coefficient first, which is x^r mod g.
    pub(super) fn new(logs: &Logs, low: &[u8]) -> Self {
        // Byte k of t stands for x^(r+7−k) mod g.
        let mut powers = [[0; 256]; 8];
        powers[7][..low.len()].copy_from_slice(low);
        for k in (0..7).rev() {
            for (i, &c) in low.iter().enumerate() {
                powers[k][i] = powers[k + 1][i + 1] ^ logs.mul(powers[k + 1][0], c);
            }
        }
        let matrix = |start: usize| {
            diagonals(|bit| {
                let byte = |i| logs.mul(powers[bit / 8][start + i], 1 << (bit % 8));
                u64::from_le_bytes(array::from_fn(byte))
            })
        };
        let pair = |start| {
            let both = [start, start + 8].map(matrix);
            let entry = |a: usize, b: usize| {
                [&both[0], &both[1]].map(|matrix| matrix[8 * a + b].rotate_right(8 * a as u32))
            };
            array::from_fn(|row| array::from_fn(|b| entry(7 - row, b)))
        };
        Self((0..low.len()).step_by(16).map(pair).collect())
    }

    /// Adds message·x^r mod g to the r bytes of `checks`.
    pub(super) fn add_checks(&self, message: &[u8], checks: &mut [u8]) {
        // Zeros before a message do not change it.
        let (head, chunks) = message.as_rchunks();
        let mut first = [0; 8];
        first[8 - head.len()..].copy_from_slice(head);

        // The register, of up to 32 places, slides along this by one for each of up to 32 steps.
        let mut track = [0; 64];
        let steps = 1 + chunks.len();
        for (at, &chunk) in [&first].into_iter().chain(chunks).enumerate() {
            let top = track[at] ^ u64::from_le_bytes(chunk);
            self.add_product(top, track[at + 1..].as_chunks_mut().0);
        }
        for (checks, sum) in checks.chunks_mut(8).zip(&track[steps..]) {
            let pairs = checks.iter_mut().zip(sum.to_le_bytes());
            pairs.for_each(|(check, byte)| *check ^= byte);
        }
        first.zeroize();
        track.zeroize();
    }

    /// Adds t·x^r mod g.
    fn add_product(&self, t: u64, register: &mut [[u64; 2]]) {
        let turned: [u64; 8] = array::from_fn(|b| t.rotate_left(b as u32));
        for (pair, out) in self.0.iter().zip(register) {
            let mut sum = [0u64; 2];
            for row in pair {
                sum = sum.map(|sum| sum.rotate_left(8));
                for (diagonal, t) in row.iter().zip(turned) {
                    sum = [0, 1].map(|i| sum[i] ^ (diagonal[i] & t));
                }
            }
            *out = [0, 1].map(|i| out[i] ^ sum[i]);
        }
    }
}

/// The diagonals of the matrix that takes bit i to `image(i)`: bit o of D_d is bit o of image(o − d).
fn diagonals(image: impl Fn(usize) -> u64) -> [u64; 64] {
    let mut all: [u64; 64] = array::from_fn(|d| image((64 - d) % 64));
    // Bit o has to move on by o places, and does so for one binary digit of o at a time.
    for places in [1, 2, 4, 8, 16, 32] {
        let stay = u64::MAX / ((1 << places) + 1);
        all = array::from_fn(|d| all[d] & stay | all[(d + 64 - places) % 64] & !stay);
    }
    all
}
