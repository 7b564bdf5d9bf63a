//! AES-256-GCM, at either width.

use aes_gcm::aead::inout::{InOut, InOutBuf};
use aes_gcm::aes::cipher::consts::{U1, U12, U16};
use aes_gcm::aes::cipher::{
    BlockCipherEncBackend, BlockCipherEncClosure, BlockCipherEncrypt, BlockSizeUser,
    ParBlocksSizeUser,
};
use aes_gcm::aes::{Aes256Enc, Block};
use aes_gcm::{AeadInOut, AesGcm, KeyInit};

use crate::format::crypto::Width;
use crate::io::stack::{primitive, wipe};

pub(crate) const TAG_LEN: usize = 16;

/// A list of one, so that moving it copies no key, and so that its padding is wiped with it.
pub(crate) struct Cipher(Vec<AesGcm<Aes, U12>>);

impl Drop for Cipher {
    fn drop(&mut self) {
        wipe(&mut self.0);
    }
}

impl Cipher {
    pub(crate) fn new(width: Width, key: &[u8; 32]) -> Self {
        Self(primitive(|| {
            vec![Aes(Aes256Enc::new(key.into()), width).into()]
        }))
    }

    /// Writes the ciphertext of `plain`, or of what stands in its place, and then its tag. The two
    /// must fill `sealed`.
    pub(crate) fn encrypt(&self, nonce: [u8; 12], plain: Option<&[u8]>, sealed: &mut [u8]) {
        let (ciphertext, tag) = sealed.split_at_mut(sealed.len() - TAG_LEN);
        let buffer = from(plain, ciphertext);
        let made = primitive(|| self.0[0].encrypt_inout_detached(&nonce.into(), &[], buffer));
        tag.copy_from_slice(&made.expect("a chunk is far shorter than GCM's limit"));
    }

    /// Decrypts `sealed`, or what stands in `room`, to the start of `room`, which is as long. Says
    /// whether the tag was right.
    pub(crate) fn decrypt(&self, nonce: [u8; 12], sealed: Option<&[u8]>, room: &mut [u8]) -> bool {
        let len = room.len() - TAG_LEN;
        let tag: [u8; TAG_LEN] = std::array::from_fn(|i| sealed.unwrap_or(room)[len + i]);
        let buffer = from(sealed.map(|sealed| &sealed[..len]), &mut room[..len]);
        primitive(|| self.0[0].decrypt_inout_detached(&nonce.into(), &[], buffer, &tag.into()))
            .is_ok()
    }
}

fn from<'a>(input: Option<&'a [u8]>, output: &'a mut [u8]) -> InOutBuf<'a, 'a, u8> {
    match input {
        Some(input) => InOutBuf::new(input, output).expect("the lengths are equal"),
        None => output.into(),
    }
}

/// The library's AES. When narrow, it is handed one block at a time.
struct Aes(Aes256Enc, Width);

impl BlockSizeUser for Aes {
    type BlockSize = U16;
}

impl ParBlocksSizeUser for Aes {
    type ParBlocksSize = U1;
}

impl BlockCipherEncBackend for Aes {
    fn encrypt_block(&self, block: InOut<'_, '_, Block>) {
        self.0.encrypt_block_inout(block);
    }
}

impl BlockCipherEncrypt for Aes {
    fn encrypt_with_backend(&self, work: impl BlockCipherEncClosure<BlockSize = U16>) {
        match self.1 {
            Width::Wide => self.0.encrypt_with_backend(work),
            Width::Narrow => work.call(self),
        }
    }
}
