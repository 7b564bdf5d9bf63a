//! Vectors of any width as arrays of blocks, so that every CPU tests the loop at every width.

use core::array;

use aes::hazmat::{cipher_round, inv_mix_columns};

use super::{
    RoundKeys,
    ctr::{self, Blocks},
};

/// The loop with `N` blocks to a vector.
pub(crate) fn write<const N: usize>(keys: &RoundKeys, first: u64, steps: &mut [u8]) {
    // SAFETY: the model needs nothing of the CPU.
    unsafe { ctr::write::<[u128; N]>(keys, first, steps) }
}

/// FIPS 197's key expansion, a word at a time.
pub(crate) fn expand(keys: &mut RoundKeys) {
    let sub_word = |word: u32| last_round(u128::from(word) * (u128::MAX / 0xFFFF_FFFF), 0) as u32;
    let words = keys.as_flattened_mut().as_chunks_mut().0;
    for i in 8..words.len() {
        let previous = u32::from_le_bytes(words[i - 1]);
        let term = match i % 8 {
            0 => sub_word(previous.rotate_right(8)) ^ (1 << (i / 8 - 1)),
            4 => sub_word(previous),
            _ => previous,
        };
        words[i] = (u32::from_le_bytes(words[i - 8]) ^ term).to_le_bytes();
    }
}

fn round(block: u128, key: u128) -> u128 {
    let mut block = block.to_le_bytes().into();
    cipher_round(&mut block, &key.to_le_bytes().into());
    u128::from_le_bytes(block.into())
}

fn last_round(block: u128, key: u128) -> u128 {
    let mut block = round(block, 0).to_le_bytes().into();
    inv_mix_columns(&mut block);
    u128::from_le_bytes(block.into()) ^ key
}

impl<const N: usize> Blocks for [u128; N] {
    const COUNT: usize = N;

    unsafe fn counters(first: u64) -> Self {
        array::from_fn(|i| first.wrapping_add(i as u64).into())
    }

    unsafe fn next(self) -> Self {
        self.map(|counter| (counter as u64).wrapping_add(N as u64).into())
    }

    unsafe fn broadcast(key: &[u8; 16]) -> Self {
        [u128::from_le_bytes(*key); N]
    }

    unsafe fn xor(self, key: Self) -> Self {
        array::from_fn(|i| self[i] ^ key[i])
    }

    unsafe fn round(self, key: Self) -> Self {
        array::from_fn(|i| round(self[i], key[i]))
    }

    unsafe fn last_round(self, key: Self) -> Self {
        array::from_fn(|i| last_round(self[i], key[i]))
    }

    unsafe fn store(self, to: *mut u8) {
        // SAFETY: the caller vouches for the room, and bytes need no alignment.
        unsafe {
            to.cast::<[[u8; 16]; N]>()
                .write(self.map(u128::to_le_bytes))
        }
    }
}
