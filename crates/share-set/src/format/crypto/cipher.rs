//! AES-256-GCM, at a width that this CPU computes rightly.

use aes_gcm::aead::inout::{InOut, InOutBuf};
use aes_gcm::aes::cipher::consts::{U1, U12, U16};
use aes_gcm::aes::cipher::{
    BlockCipherEncBackend, BlockCipherEncClosure, BlockCipherEncrypt, BlockSizeUser,
    ParBlocksSizeUser,
};
use aes_gcm::aes::{Aes256Enc, Block};
use aes_gcm::{AeadInOut, AesGcm, KeyInit};

use crate::format::crypto::self_check::{self, Width};

pub(crate) const TAG_LEN: usize = 16;

pub(crate) struct Cipher(AesGcm<Aes, U12>);

impl Cipher {
    /// Whoever makes or opens a set has refused by now, if no width is right.
    pub(crate) fn new(key: &[u8; 32]) -> Self {
        Self::at(self_check::cipher().unwrap_or(Width::Narrow), key)
    }

    pub(crate) fn at(width: Width, key: &[u8; 32]) -> Self {
        Self(Aes(Aes256Enc::new(key.into()), width).into())
    }

    /// Writes the ciphertext and then its tag, which must fill `sealed`.
    pub(crate) fn encrypt(&self, nonce: [u8; 12], plain: &[u8], sealed: &mut [u8]) {
        let (ciphertext, tag) = sealed.split_at_mut(plain.len());
        let buffer = InOutBuf::new(plain, ciphertext).expect("the lengths are equal");
        let made = self.0.encrypt_inout_detached(&nonce.into(), &[], buffer);
        tag.copy_from_slice(&made.expect("a chunk is far shorter than GCM's limit"));
    }

    /// Decrypts, and says whether the tag was right.
    pub(crate) fn decrypt(&self, nonce: [u8; 12], sealed: &[u8], plain: &mut [u8]) -> bool {
        let (ciphertext, tag) = sealed.split_at(plain.len());
        let buffer = InOutBuf::new(ciphertext, plain).ok();
        buffer
            .zip(tag.try_into().ok())
            .is_some_and(|(buffer, tag)| {
                let opened = self
                    .0
                    .decrypt_inout_detached(&nonce.into(), &[], buffer, tag);
                opened.is_ok()
            })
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
