use core::{convert::Infallible, fmt};

use aes::Aes256Enc;
use chacha20::ChaCha20Legacy;
use ctr::{
    Ctr64LE,
    cipher::{KeyIvInit, StreamCipher},
};
use rand_core::{TryCryptoRng, TryRng, utils::next_word_via_fill};

/// The default source of random shares: AES-256 in counter mode where the CPU has AES instructions, and
/// ChaCha20 elsewhere. Its state is wiped on drop.
///
/// Dealing draws up to n random bytes per secret byte, so the generator sets its speed. It cannot be
/// cloned, since a keystream must never be drawn twice. For the same reason, make a new one after `fork`.
pub struct Generator(Stream);

#[allow(
    clippy::large_enum_variant,
    reason = "there is one per split, and a box would cost an allocation"
)]
enum Stream {
    Aes(Ctr64LE<Aes256Enc>),
    ChaCha(ChaCha20Legacy),
}

impl Generator {
    /// A generator with a fresh key from the operating system.
    #[cfg(feature = "getrandom")]
    pub fn from_os() -> Result<Self, crate::Error> {
        let mut key = zeroize::Zeroizing::new([0; 32]);
        getrandom::fill(&mut *key).map_err(|_| crate::Error::Entropy)?;
        Ok(Self::from_key(&key))
    }

    /// A generator with the caller's key, which must be uniformly random, secret, and never used again.
    /// The output for a given key differs between CPUs and may change between versions.
    pub fn from_key(key: &[u8; 32]) -> Self {
        Self::with_cipher(key, aes::hardware_accelerated())
    }

    fn with_cipher(key: &[u8; 32], aes: bool) -> Self {
        Self(if aes {
            Stream::Aes(Ctr64LE::new(key.into(), &[0; 16].into()))
        } else {
            Stream::ChaCha(ChaCha20Legacy::new(key.into(), &[0; 8].into()))
        })
    }
}

impl TryRng for Generator {
    type Error = Infallible;

    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        next_word_via_fill(self)
    }

    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        next_word_via_fill(self)
    }

    // Both counters have 64 bits, so neither stream can run out.
    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        match &mut self.0 {
            Stream::Aes(cipher) => cipher.write_keystream(bytes),
            Stream::ChaCha(cipher) => cipher.write_keystream(bytes),
        }
        Ok(())
    }
}

impl TryCryptoRng for Generator {}

impl fmt::Debug for Generator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Generator(..)")
    }
}

#[cfg(test)]
mod tests {
    use ctr::cipher::StreamCipherSeek;
    use rand_core::Rng;

    use super::*;

    #[test]
    fn each_stream_is_its_ciphers_keystream_however_it_is_cut() {
        // The published first bytes of each cipher for an all-zero key and block.
        for (aes, first) in [
            (true, [0xDC, 0x95, 0xC0, 0x78]),
            (false, [0x76, 0xB8, 0xE0, 0xAD]),
        ] {
            let (mut whole, mut pieces) = ([0xFF; 700], [0; 700]);
            Generator::with_cipher(&[0; 32], aes).fill_bytes(&mut whole);
            let mut generator = Generator::with_cipher(&[0; 32], aes);
            pieces
                .chunks_mut(131)
                .for_each(|piece| generator.fill_bytes(piece));
            assert_eq!((whole, &whole[..4]), (pieces, &first[..]));
        }
    }

    #[test]
    fn chacha_goes_on_past_a_32_bit_counter() {
        let mut cipher = ChaCha20Legacy::new(&[0; 32].into(), &[0; 8].into());
        cipher.seek((64u64 << 32) - 4);
        let mut bytes = [0; 8];
        Generator(Stream::ChaCha(cipher)).fill_bytes(&mut bytes);
        assert_ne!(bytes[4..], [0x76, 0xB8, 0xE0, 0xAD]);
    }
}
