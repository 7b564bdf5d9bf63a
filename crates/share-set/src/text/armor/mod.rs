//! Files as text: RFC 7468 armor, and the plain base64 of other programs.

pub(crate) mod base64;
pub(crate) mod find;
pub(crate) mod read;
pub(crate) mod remains;
#[cfg(test)]
mod tests;
pub(crate) mod write;

/// How every block starts: the first 60 bits of a file's magic.
pub(crate) const MAGIC_DIGITS: &[u8; 10] = b"iVNITQAa/w";

/// Whether a character is a digit of base64.
pub(crate) fn is_digit(character: &u8) -> bool {
    base64::digit(*character).is_some()
}

/// What an armored file says that it holds. Readers go by the signed header instead.
#[derive(Clone, Copy)]
pub(crate) enum Label {
    Share,
    Public,
}

impl Label {
    const fn text(self) -> &'static str {
        match self {
            Self::Share => "SHAMIR-MOD SHARE",
            Self::Public => "SHAMIR-MOD PUBLIC FILE",
        }
    }
}
