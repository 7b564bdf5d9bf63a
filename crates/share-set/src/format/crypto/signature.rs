//! Ed25519 as strictly as `verify_strict` checks it, without repeating what holds for a whole set.

use std::sync::LazyLock;

use curve25519_dalek::constants::EIGHT_TORSION;
use curve25519_dalek::edwards::CompressedEdwardsY;
use ed25519_dalek::{Signature, Signer, SigningKey, Verifier, VerifyingKey};

use crate::io::stack::primitive;

/// The canonical encodings of the points of small order.
static SMALL_ORDER: LazyLock<[[u8; 32]; 8]> =
    LazyLock::new(|| EIGHT_TORSION.map(|point| point.compress().to_bytes()));

pub(crate) fn sign(key: &SigningKey, message: &[u8]) -> [u8; 64] {
    primitive(|| key.sign(message).to_bytes())
}

/// Whether an honest signer could have made `signature`, under whatever key. Its R is then in the
/// subgroup of prime order, as one random string in 16 is. And it has some 57 different bytes: fewer
/// than 40 come once in 10^11, and are the mark of a name or a table.
pub(crate) fn is_plausible_vartime(signature: &[u8]) -> bool {
    let is_new = |&at: &usize| !signature[..at].contains(&signature[at]);
    let r = || CompressedEdwardsY(*signature.first_chunk()?).decompress();
    (0..signature.len()).filter(is_new).count() >= 40 && r().is_some_and(|r| r.is_torsion_free())
}

/// A public key that is not of small order.
pub(crate) struct PublicKey(VerifyingKey);

impl PublicKey {
    pub(crate) fn new(key: VerifyingKey) -> Option<Self> {
        (!key.is_weak()).then_some(Self(key))
    }

    pub(crate) fn as_bytes(&self) -> &[u8; 32] {
        self.0.as_bytes()
    }

    /// The library's plain check compares R with the canonical encoding of a point that it has
    /// computed. So R need not be decoded to show that it is not of small order.
    pub(crate) fn has_signed(&self, message: &[u8], signature: &[u8]) -> bool {
        Signature::from_slice(signature).is_ok_and(|signature| {
            self.0.verify(message, &signature).is_ok() && !SMALL_ORDER.contains(signature.r_bytes())
        })
    }
}

#[cfg(test)]
mod tests {
    use curve25519_dalek::{EdwardsPoint, Scalar};
    use sha2::{Digest, Sha512};

    use super::*;

    #[test]
    fn it_refuses_what_only_the_strict_check_refuses() {
        let key_of = |point: EdwardsPoint| VerifyingKey::from(point);
        assert!(
            EIGHT_TORSION
                .iter()
                .all(|&point| PublicKey::new(key_of(point)).is_none())
        );
        // Under a key of mixed order, S = k·a signs with each small R for one message in eight.
        let secret = Scalar::from(12_345u32);
        let key = key_of(EdwardsPoint::mul_base(&secret) + EIGHT_TORSION[1]);
        for r in *SMALL_ORDER {
            let signed = |message: u8| {
                let hash = Sha512::digest([&r[..], key.as_bytes(), &[message]].concat());
                let s = Scalar::from_bytes_mod_order_wide(&hash.into()) * secret;
                ([message], Signature::from_components(r, s.to_bytes()))
            };
            let lax = |(message, signature): &([u8; 1], _)| key.verify(message, signature).is_ok();
            let (message, signature) = (0..=u8::MAX).map(signed).find(lax).unwrap();
            assert!(key.verify_strict(&message, &signature).is_err());
            assert!(
                !PublicKey::new(key)
                    .unwrap()
                    .has_signed(&message, &signature.to_bytes())
            );
        }
    }
}
