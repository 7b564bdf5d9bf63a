//! Known answers that the hash, the signatures and the cipher must give before they are used.
//!
//! Their libraries pick vector instructions by what the CPU claims to have, and an emulator may
//! claim what it computes wrongly. Each is tried once a process, on data long enough for its
//! widest loop and for the tails after it. The answers come from other implementations.

use std::sync::LazyLock;

use ed25519_dalek::{Signer, SigningKey};

use crate::format::crypto::cipher::{Cipher, TAG_LEN};
use crate::format::crypto::signature::PublicKey;
use crate::format::crypto::{Width, hash};

/// A primitive of which no path gave the known answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error(
    "this CPU, or the emulator that stands in for it, computes {0} wrongly: \
     use another machine, or turn the emulator's vector extensions off"
)]
pub struct FaultyCpu(&'static str);

struct Check {
    name: &'static str,
    widths: &'static [Width],
    compute: fn(Width) -> Vec<u8>,
    known: &'static str,
}

/// Sixteen chunks of 1 KiB at once, then their parents likewise, and tails of 8, 4, 2 and 1.
const BLAKE3: Check = Check {
    name: "BLAKE3",
    widths: &[Width::Wide, Width::Narrow],
    compute: |width| {
        let hash = hash::keyed(width, &counting(), &data(47 * 1024 + 77));
        hash.as_bytes().into()
    },
    known: "33ca113f1f3bea307ecd5c1174be07232917bc176ae870a94f7ab1e173d4815c",
};

/// The signature, whether it is accepted, and whether it is accepted for another message.
const ED25519: Check = Check {
    name: "Ed25519",
    widths: &[Width::Wide],
    compute: |_| {
        let (key, message) = (SigningKey::from_bytes(&counting()), data(400));
        let signature = key.sign(&message);
        let accepts = |message| {
            let public = PublicKey::new(key.verifying_key());
            u8::from(public.is_some_and(|public| public.has_signed(message, &signature.to_bytes())))
        };
        let verdicts = [accepts(&message[..]), accepts(&message[1..])];
        [&signature.to_bytes()[..], &verdicts].concat()
    },
    known: "5f0f4615f2eff18d16eec76cfb7bfa8cd166d7e6781b525588b4df71f511a263\
            58d665ad7ec1e5bc91886c449294f04945e1f9a4d4d35e2e904ffe71c6440a0c0100",
};

/// The tag, which depends on every byte of the ciphertext, and whether that decrypts. The widest
/// loop takes 64 blocks.
const AES_GCM: Check = Check {
    name: "AES-GCM",
    widths: &[Width::Wide, Width::Narrow],
    compute: |width| {
        let (cipher, plain) = (Cipher::new(width, &counting()), data(2539));
        let [mut sealed, mut opened] = [(); 2].map(|()| vec![0; plain.len() + TAG_LEN]);
        cipher.encrypt(counting(), Some(&plain), &mut sealed);
        let back =
            cipher.decrypt(counting(), Some(&sealed), &mut opened) && opened.starts_with(&plain);
        [&sealed[plain.len()..], &[u8::from(back)]].concat()
    },
    known: "7c22ad0a4d446c635442248223385e6101",
};

fn counting<const N: usize>() -> [u8; N] {
    std::array::from_fn(|i| i as u8)
}

/// Period 251, so that no two lanes of a vector hold the same bytes.
fn data(len: usize) -> Vec<u8> {
    let mut data = counting::<251>().repeat(len.div_ceil(251));
    data.truncate(len);
    data
}

impl Check {
    /// The first width that gives the known answer once `cpu` has had its way with the result.
    fn on(&self, cpu: impl Fn(Width, &mut [u8])) -> Result<Width, FaultyCpu> {
        let passes = |&width: &Width| {
            let mut answer = (self.compute)(width);
            cpu(width, &mut answer);
            base16ct::lower::encode_str(&answer, &mut [0; 256]) == Ok(self.known)
        };
        let mut widths = self.widths.iter().copied();
        widths.find(passes).ok_or(FaultyCpu(self.name))
    }
}

macro_rules! once {
    ($check:ident) => {{
        static VERDICT: LazyLock<Result<Width, FaultyCpu>> = LazyLock::new(|| $check.on(|_, _| ()));
        #[cfg(test)]
        if tests::FAULTY.get() == $check.name {
            return $check.on(|_, answer| answer[0] ^= 1);
        }
        *VERDICT
    }};
}

/// The width at which BLAKE3 is right.
pub(crate) fn hash() -> Result<Width, FaultyCpu> {
    once!(BLAKE3)
}

/// Checks what every set needs: the hash and the signatures.
pub(crate) fn signatures() -> Result<Width, FaultyCpu> {
    hash()?;
    once!(ED25519)
}

/// The width at which AES-GCM is right.
pub(crate) fn cipher() -> Result<Width, FaultyCpu> {
    once!(AES_GCM)
}

#[cfg(test)]
pub(crate) mod tests {
    use std::cell::Cell;

    use super::*;

    thread_local! {
        /// The primitive that this thread computes wrongly at every width.
        pub(crate) static FAULTY: Cell<&'static str> = const { Cell::new("") };
    }

    #[test]
    fn a_wrong_bit_anywhere_rules_a_width_out() {
        for check in [BLAKE3, ED25519, AES_GCM] {
            let next = check.widths.get(1).copied().ok_or(FaultyCpu(check.name));
            assert!(check.on(|_, _| ()).is_ok());
            for at in 0..check.known.len() / 2 {
                let cpu = |width, answer: &mut [u8]| answer[at] ^= u8::from(width == Width::Wide);
                assert_eq!(check.on(cpu), next);
            }
        }
    }
}
