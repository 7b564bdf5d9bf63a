//! What the inputs hold of one set.

use shamir_mod::Family;

use crate::format::info::SetInfo;
use crate::format::names::{Piece, SetId};

/// One of the sets among the inputs, and which of its pieces are there.
#[derive(Clone, Debug)]
pub struct Found {
    pub(crate) id: SetId,
    pub(crate) info: Option<SetInfo>,
    pub(crate) threshold: usize,
    pub(crate) inputs: Vec<usize>,
    pub(crate) shares: Vec<usize>,
    pub(crate) has_public: bool,
}

impl Found {
    /// The set's fingerprint, or as much of it as share lines carry.
    pub fn id(&self) -> SetId {
        self.id
    }

    /// The set's parameters, unless nothing but lines was given of it.
    pub fn info(&self) -> Option<&SetInfo> {
        self.info.as_ref()
    }

    /// How many shares recover the secret.
    pub fn threshold(&self) -> usize {
        self.threshold
    }

    /// The inputs that belong to the set, ascending.
    pub fn inputs(&self) -> &[usize] {
        &self.inputs
    }

    /// The different shares at hand, ascending.
    pub fn shares(&self) -> &[usize] {
        &self.shares
    }

    /// Whether the public file is at hand.
    pub fn has_public(&self) -> bool {
        self.has_public
    }

    /// Whether the shares at hand need the public file, and it is not there.
    pub fn needs_public(&self) -> bool {
        // All the shares of GRDP, its horizontal parity among them, add up to the secret.
        let suffice = |set: &SetInfo| {
            !set.has_public_file()
                || (set.code() == Family::Grdp && self.shares.len() == set.holders())
        };
        !self.has_public && !self.info.as_ref().is_some_and(suffice)
    }

    /// The pieces that are not at hand. Without [`Self::info`] they are unknown, and none is listed.
    pub fn missing(&self) -> Vec<Piece> {
        let absent = |piece: &Piece| match piece {
            Piece::Share(holder) => self.shares.binary_search(holder).is_err(),
            Piece::Public => !self.has_public,
        };
        self.info
            .iter()
            .flat_map(SetInfo::pieces)
            .filter(absent)
            .collect()
    }
}
