//! How sets and their files are named.

use std::fmt;

/// One of the files of a set. Shares sort by number, and before the public file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Piece {
    /// The share of one holder, numbered from 1.
    Share(usize),
    /// The public file.
    Public,
}

impl Piece {
    /// The holder's number, unless this is the public file.
    pub fn share(self) -> Option<usize> {
        match self {
            Self::Share(holder) => Some(holder),
            Self::Public => None,
        }
    }

    pub(crate) fn number(self) -> usize {
        self.share().unwrap_or(0)
    }

    pub(crate) fn numbered(number: usize) -> Self {
        if number == 0 {
            Self::Public
        } else {
            Self::Share(number)
        }
    }
}

impl fmt::Display for Piece {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Share(holder) => write!(f, "share {holder}"),
            Self::Public => f.write_str("the public file"),
        }
    }
}

/// The hash of a set's public key and parameters. It is not secret, and displays as 64 hex digits.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Fingerprint(pub(crate) [u8; 32]);

impl Fingerprint {
    /// The hash itself.
    pub fn as_bytes(&self) -> &[u8; 32] {
        &self.0
    }

    /// The whole fingerprint, as a way to pick this set.
    pub fn id(&self) -> SetId {
        SetId {
            bytes: self.0,
            digits: 64,
        }
    }

    /// The part that a share line carries.
    pub(crate) fn prefix(&self) -> [u8; 16] {
        std::array::from_fn(|i| self.0[i])
    }
}

/// The start of a fingerprint, at least 128 bits of it.
///
/// It parses from 32 to 64 hex digits in either case; spaces, dashes and colons are ignored.
///
/// ```
/// let id: share_set::SetId = "0011-2233-4455-6677 8899-AABB-CCDD-EEFF".parse()?;
/// assert_eq!(id.to_string(), "00112233445566778899aabbccddeeff");
/// # Ok::<(), share_set::Error>(())
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct SetId {
    bytes: [u8; 32],
    digits: usize,
}

impl SetId {
    /// Whether `fingerprint` starts with this.
    pub fn matches(&self, fingerprint: &Fingerprint) -> bool {
        self.agrees_with(&fingerprint.id())
    }

    /// Whether the shorter of the two starts the other.
    pub(crate) fn agrees_with(&self, other: &Self) -> bool {
        self.digits().zip(other.digits()).all(|(a, b)| a == b)
    }

    pub(crate) fn parse(text: &str) -> Option<Self> {
        let (mut bytes, mut digits) = ([0; 32], 0);
        for c in text
            .chars()
            .filter(|&c| !c.is_whitespace() && !":-‐‑‒–—−".contains(c))
        {
            *bytes.get_mut(digits / 2)? |= (c.to_digit(16)? as u8) << (4 - digits % 2 * 4);
            digits += 1;
        }
        (digits >= 32).then_some(Self { bytes, digits })
    }

    /// The part that a share line carries.
    pub(crate) fn prefix(&self) -> &[u8] {
        &self.bytes[..16]
    }

    fn digits(&self) -> impl Iterator<Item = u8> {
        self.bytes
            .into_iter()
            .flat_map(|byte| [byte >> 4, byte & 15])
            .take(self.digits)
    }
}

impl From<[u8; 16]> for SetId {
    fn from(prefix: [u8; 16]) -> Self {
        let mut bytes = [0; 32];
        bytes[..16].copy_from_slice(&prefix);
        Self { bytes, digits: 32 }
    }
}

impl From<Fingerprint> for SetId {
    fn from(fingerprint: Fingerprint) -> Self {
        fingerprint.id()
    }
}

impl fmt::Display for SetId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.digits().try_for_each(|digit| write!(f, "{digit:x}"))
    }
}

impl fmt::Debug for SetId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "SetId({self})")
    }
}

impl fmt::Display for Fingerprint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.id(), f)
    }
}

impl fmt::Debug for Fingerprint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Fingerprint({self})")
    }
}
