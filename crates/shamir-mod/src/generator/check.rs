//! Finding a path that this CPU computes rightly.
//!
//! A CPU or an emulator can claim an instruction and get it wrong: QEMU 7.2 gives both halves of a
//! VAES result one value. Shares drawn there repeat blocks, and the public columns then show the
//! secret. Recovery still works, so nothing later would notice.

use alloc::vec;
use core::{
    array,
    sync::atomic::{AtomicUsize, Ordering::Relaxed},
};

use aes::{
    Aes256Enc,
    cipher::{BlockCipherEncrypt, KeyInit},
};

use super::{
    path::{Cipher, Path},
    stream::Stream,
};
use crate::Error;

/// The draws of a check. The widest loop of any path writes 1 KiB, and the long draw gives it two
/// turns and a rest. The others go through the buffer.
const DRAWS: [usize; 3] = [1, 3583, 512];
pub(super) const CHECKED_LEN: usize = DRAWS[0] + DRAWS[1] + DRAWS[2];

const UNCHECKED: usize = usize::MAX;

/// Paths in order of preference, and which of them is to be used.
pub(super) struct Candidates {
    paths: &'static [Path],
    /// An index, which is past the end if no path is right. Threads that race find the same one.
    chosen: AtomicUsize,
}

impl Candidates {
    pub(super) const fn new(paths: &'static [Path]) -> Self {
        Self {
            paths,
            chosen: AtomicUsize::new(UNCHECKED),
        }
    }

    /// The first path that the CPU has and that gives the known answers. Only the first call checks.
    #[inline]
    pub(super) fn first_right(&self) -> Result<&'static Path, Error> {
        let chosen = match self.chosen.load(Relaxed) {
            UNCHECKED => self.choose(),
            chosen => chosen,
        };
        self.paths.get(chosen).ok_or(Error::FaultyCpu)
    }

    #[cold]
    fn choose(&self) -> usize {
        let usable = |path: &'static Path| (path.supported)() && is_right(path);
        let chosen = self.paths.iter().position(usable);
        let chosen = chosen.unwrap_or(self.paths.len());
        self.chosen.store(chosen, Relaxed);
        chosen
    }
}

fn is_right(path: &'static Path) -> bool {
    let key: [u8; 32] = array::from_fn(|i| i as u8);
    let Ok(mut stream) = Stream::new(path, |own| {
        own.copy_from_slice(&key);
        Ok(())
    }) else {
        return false;
    };
    let (mut bytes, mut drawn) = (vec![0; CHECKED_LEN], 0);
    for len in DRAWS {
        stream.draw(&mut bytes[drawn..][..len]);
        drawn += len;
    }
    // The two fingerprints are those of OpenSSL's keystreams for this key.
    match path.cipher {
        Cipher::Aes => fingerprint(&bytes) == 0xF916_F5F5_A8C0_9038 && matches_crate(&key, &bytes),
        Cipher::ChaCha => fingerprint(&bytes) == 0x43A3_4301_8134_6ECC,
    }
}

/// Stands in for 4 KiB of known answers. Each turn is a bijection, so no one wrong word can hide.
fn fingerprint(bytes: &[u8]) -> u64 {
    let words = bytes.as_chunks().0.iter();
    words.fold(0, |sum, &word| {
        (sum ^ u64::from_le_bytes(word))
            .wrapping_mul(0x9E37_79B9_7F4A_7C15)
            .rotate_left(29)
    })
}

/// Asks the `aes` crate for one block at a time, since its own wide path may be the one that is wrong.
#[inline(never)]
fn matches_crate(key: &[u8; 32], keystream: &[u8]) -> bool {
    let cipher = Aes256Enc::new(key.into());
    keystream.chunks(16).zip(0u128..).all(|(found, counter)| {
        let mut block = counter.to_le_bytes().into();
        cipher.encrypt_block(&mut block);
        block[..] == *found
    })
}
