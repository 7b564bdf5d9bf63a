//! Deciding which of the byte strings to recover from.
//!
//! Intact shares fall into *parties*: those that agree on the identifier, the parameters and the public
//! columns. Only the largest party is used, and only if no other is as large and no other split has a
//! quorum. While the liars are within the bound 2s ≤ m − t, the honest holders are the largest party of
//! their split. A liar who leaves that party costs it one share, and one who takes another's number two,
//! so the bound still holds among those who are left.

use alloc::vec::Vec;
use core::cmp::Reverse;

use smallvec::SmallVec;
use wiped::Wiped;

use super::{Expected, share::Parts};
use crate::{
    Error, Findings, Recovered,
    encoding::fault::{Fault, PassedOver},
    memory::{reveal_equal, stack},
    one_call::recover::Given,
};

/// An intact share, with its place among those given.
struct Entry<'a> {
    index: usize,
    parts: Parts<'a>,
}

/// Entries with one common part, sorted by holder and then by place.
#[derive(Clone, Copy)]
struct Party<'e, 'a>(&'e [Entry<'a>]);

impl<'e, 'a> Party<'e, 'a> {
    fn parts(self) -> &'e Parts<'a> {
        &self.0[0].parts
    }

    fn by_holder(self) -> impl Iterator<Item = &'e [Entry<'a>]> {
        self.0.chunk_by(|a, b| a.parts.holder == b.parts.holder)
    }

    fn size(self) -> usize {
        self.by_holder().count()
    }

    fn has_quorum(self) -> bool {
        self.size() >= self.parts().sizes.threshold
    }

    fn first_index(self) -> usize {
        let indices = self.0.iter().map(|entry| entry.index);
        indices.min().expect("a party has a member")
    }
}

#[derive(Default)]
struct Unused(Vec<PassedOver>);

impl Unused {
    fn add(&mut self, entries: &[Entry<'_>], fault: Fault) {
        let indices = entries.iter().map(|entry| entry.index);
        (self.0).extend(indices.map(|index| PassedOver { index, fault }));
    }

    fn in_order(mut self) -> Vec<PassedOver> {
        self.0.sort_unstable_by_key(PassedOver::index);
        self.0
    }

    fn shortfall(self, have: usize, need: Option<usize>) -> Error {
        match need {
            Some(need) if self.0.is_empty() => Error::TooFewShares { have, need },
            _ => Error::NoQuorum {
                have,
                need,
                passed_over: self.in_order(),
            },
        }
    }
}

impl Expected<'_> {
    /// As [`stored::recover`](super::recover), from the shares that are as expected.
    ///
    /// # Errors
    ///
    /// Those of [`stored::recover`](super::recover), and [`Error::Count`] if the identifier does not have
    /// 16 bytes.
    pub fn recover(
        self,
        shares: impl IntoIterator<Item = impl AsRef<[u8]>>,
    ) -> Result<Recovered, Error> {
        let shares: SmallVec<[_; 8]> = shares.into_iter().collect();
        recover(self, &mut shares.iter().map(AsRef::as_ref))
    }
}

fn recover(
    expected: Expected<'_>,
    shares: &mut dyn Iterator<Item = &[u8]>,
) -> Result<Recovered, Error> {
    expected.check()?;
    let (mut entries, mut unused) = (SmallVec::<[_; 8]>::new(), Unused::default());
    for (index, bytes) in shares.enumerate() {
        match Parts::open(bytes).and_then(|parts| expected.admit(parts)) {
            Ok(parts) => entries.push(Entry { index, parts }),
            Err(fault) => unused.0.push(PassedOver { index, fault }),
        }
    }
    entries.sort_unstable_by_key(|entry| (entry.parts.common, entry.parts.holder, entry.index));
    match choose(&entries, &mut unused)? {
        Some(party) => recover_from(party, unused),
        None => Err(unused.shortfall(0, expected.threshold)),
    }
}

/// The largest party, if there is any. The others are passed over.
fn choose<'e, 'a>(
    entries: &'e [Entry<'a>],
    unused: &mut Unused,
) -> Result<Option<Party<'e, 'a>>, Error> {
    let parties = entries.chunk_by(|a, b| a.parts.common == b.parts.common);
    let parties: SmallVec<[_; 2]> = parties.map(Party).collect();
    let rank = |party: &&Party<'_, '_>| (party.size(), Reverse(party.first_index()));
    let Some(&largest) = parties.iter().max_by_key(rank) else {
        return Ok(None);
    };
    let (size, index, has_quorum) = (largest.size(), largest.first_index(), largest.has_quorum());
    for other in parties
        .iter()
        .filter(|party| !core::ptr::eq(party.0, largest.0))
    {
        let is_foreign = other.parts().id() != largest.parts().id();
        if has_quorum && (other.size() == size || is_foreign && other.has_quorum()) {
            let mut indices = [index, other.first_index()];
            indices.sort_unstable();
            return Err(match is_foreign {
                true => Error::MixedShares { indices },
                false => Error::Inconsistent,
            });
        }
        let fault = match is_foreign {
            true => Fault::Foreign,
            false => Fault::Contradicted,
        };
        unused.add(other.0, fault);
    }
    Ok(Some(largest))
}

fn recover_from(party: Party<'_, '_>, mut unused: Unused) -> Result<Recovered, Error> {
    let Ok((scheme, public)) = party.parts().scheme_and_public() else {
        unused.add(party.0, Fault::Malformed);
        return Err(unused.shortfall(0, None));
    };
    let mut given = Given::default();
    for claims in party.by_holder() {
        let (first, copies) = (&claims[0].parts, &claims[1..]);
        let is_copy = |entry: &Entry<'_>| reveal_equal(entry.parts.column, first.column);
        if copies.is_empty() || stack::operation(|| copies.iter().all(is_copy)) {
            given.add_share(first.holder, first.column);
            unused.add(copies, Fault::Repeated);
        } else {
            unused.add(claims, Fault::Contradicted);
        }
    }
    if given.shares() < scheme.threshold() {
        return Err(unused.shortfall(given.shares(), Some(scheme.threshold())));
    }

    let sizes = party.parts().sizes;
    let mut recovered = if sizes.column_len == 0 {
        // No bytes back the parameters, so they get no time for a plan.
        Recovered::new(Wiped::default(), 0, Findings::default())
    } else {
        let columns = public.chunks(sizes.column_len).enumerate();
        columns.for_each(|(number, column)| given.add_public(number, column));
        given.recover(&scheme, sizes.column_len, sizes.secret_len)?
    };
    recovered.passed_over = unused.in_order();
    Ok(recovered)
}
