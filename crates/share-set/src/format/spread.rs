//! The columns of a spread set: a chunk's ciphertext, cut into t and extended to n.
//!
//! Column j is f(j) for the polynomial f of degree below t whose values at 1 to t are the parts of
//! the ciphertext. So the columns are shares of the `classic` code, and are salvaged as such.

use codes::{Code, Plan, ReedSolomon};
use shamir_mod::{Error, Family, Scheme};

use crate::format::info::SetInfo;

pub(crate) struct Spread {
    /// The scheme whose shares the columns are.
    pub(crate) scheme: Scheme,
    code: ReedSolomon,
}

/// Makes every column from the ciphertext. It has no plan if t = n.
pub(crate) struct Extender(Option<Plan>);

impl Spread {
    pub(crate) fn of(set: &SetInfo) -> Result<Option<Self>, Error> {
        let Some(field) = set.is_spread().then(|| set.scheme().field()).flatten() else {
            return Ok(None);
        };
        let (threshold, holders) = (set.threshold(), set.holders());
        let points: Vec<_> = (0..=holders as u16).collect();
        Ok(Some(Self {
            scheme: Scheme::builder(Family::Classic, threshold, holders)
                .field(field)
                .build()?,
            code: ReedSolomon::at_points(field, &points, holders + 1 - threshold)?,
        }))
    }

    pub(crate) fn extender(&self) -> Result<Extender, Error> {
        let all: Vec<_> = (1..=self.scheme.holders()).collect();
        let (parts, rest) = all.split_at(self.scheme.threshold());
        let plan = (!rest.is_empty()).then(|| self.code.solver(parts, &[], rest));
        Ok(Extender(plan.transpose()?))
    }

    /// Plans finding the parts of the ciphertext from the columns of these holders.
    pub(crate) fn decoder(&self, holders: &[usize]) -> Result<errata::Decoder<'_>, Error> {
        let parts: Vec<_> = (1..=self.scheme.threshold()).collect();
        Ok(errata::Decoder::new(&self.code, holders, &[], &parts)?)
    }
}

impl Extender {
    /// Writes all n columns, of which t make up the padded `ciphertext`.
    pub(crate) fn extend(&self, ciphertext: &[u8], columns: &mut [&mut [u8]]) -> Result<(), Error> {
        let parts: Vec<_> = ciphertext.chunks(columns[0].len()).collect();
        let (copies, rest) = columns.split_at_mut(parts.len());
        copies
            .iter_mut()
            .zip(&parts)
            .for_each(|(copy, part)| copy.copy_from_slice(part));
        Ok(self
            .0
            .as_ref()
            .map_or(Ok(()), |plan| plan.apply(&parts, rest))?)
    }
}
