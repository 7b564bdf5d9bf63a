//! From the columns at hand to a chunk of the stream.

use shamir_mod::{Rebuilder, Recoverer, Scheme};

use crate::format::names::Piece;
use crate::format::record::Verified;
use crate::format::spread::Spread;
use crate::write::grid::Grid;

/// The shares and public columns that a recovery is to use.
#[derive(Clone, Default, PartialEq, Eq)]
pub(crate) struct Pattern {
    pub(crate) holders: Vec<usize>,
    pub(crate) public: Vec<usize>,
}

/// Some of the records of a chunk.
#[derive(Default)]
pub(crate) struct Selection<'a> {
    pub(crate) pattern: Pattern,
    pub(crate) shares: Vec<&'a [u8]>,
    pub(crate) public: Vec<&'a [u8]>,
}

impl<'a> Selection<'a> {
    /// From the piece, column and body of each record, in the order of the pieces.
    pub(crate) fn new(records: impl Iterator<Item = (Piece, usize, &'a [u8])>) -> Self {
        let mut this = Self::default();
        for (piece, column, body) in records {
            let (numbers, number, bodies) = match piece {
                Piece::Share(holder) => (&mut this.pattern.holders, holder, &mut this.shares),
                Piece::Public => (&mut this.pattern.public, column, &mut this.public),
            };
            numbers.push(number);
            bodies.push(body);
        }
        this
    }

    pub(crate) fn of(records: impl Iterator<Item = Verified<'a>>) -> Self {
        Self::new(records.map(|record| (record.piece(), record.place().column, record.body())))
    }
}

/// Why a chunk could not be decoded.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Failure {
    /// The validly signed records do not determine it.
    TooFew,
    /// They do not fit together.
    Contradiction,
}

/// Recovers chunks, and plans again only when the pattern changes.
pub(crate) struct Decoder<'a> {
    scheme: &'a Scheme,
    recoverer: Option<(Pattern, Recoverer<'a>)>,
    rebuilder: Option<(Pattern, Rebuilder<'a>)>,
    gatherer: Option<(Pattern, errata::Decoder<'a>)>,
}

impl<'a> Decoder<'a> {
    pub(crate) fn new(scheme: &'a Scheme) -> Self {
        Self {
            scheme,
            recoverer: None,
            rebuilder: None,
            gatherer: None,
        }
    }

    /// A bound on the memory that a plan takes.
    pub(crate) fn plan_size(scheme: &Scheme) -> usize {
        64 * scheme.holders() * (scheme.holders() + 1 - scheme.threshold())
    }

    /// Writes the padded chunk to `plain`, and every share to `grid` if there is one. Spare
    /// records are checked, and since all are signed, none is ever outvoted.
    pub(crate) fn decode<'r>(
        &mut self,
        given: impl Iterator<Item = Verified<'r>>,
        plain: &mut [u8],
        grid: Option<&mut Grid>,
    ) -> Result<(), Failure> {
        let (scheme, given) = (self.scheme, Selection::of(given));
        let (pattern, shares, public) = (&given.pattern, &given.shares, &given.public);
        let findings = match grid {
            None => planned(&mut self.recoverer, pattern, |h, p| scheme.recoverer(h, p))?
                .recover(shares, public, plain),
            Some(grid) => {
                let mut all = grid.bodies_mut(plain.len()).0;
                planned(&mut self.rebuilder, pattern, |h, p| scheme.rebuilder(h, p))?
                    .rebuild(shares, public, plain, &mut all)
            }
        };
        if findings.is_ok_and(|findings| findings.is_clean()) {
            Ok(())
        } else {
            Err(Failure::Contradiction)
        }
    }

    /// Writes the padded ciphertext of a chunk of a spread set. Spare records are checked likewise.
    pub(crate) fn gather<'r>(
        &mut self,
        spread: &'a Spread,
        given: impl Iterator<Item = Verified<'r>>,
        ciphertext: &mut [u8],
    ) -> Result<(), Failure> {
        let given = Selection::of(given);
        let plan = planned(&mut self.gatherer, &given.pattern, |holders, _| {
            spread.decoder(holders)
        })?;
        let mut parts: Vec<_> = ciphertext.chunks_mut(given.shares[0].len()).collect();
        match plan.decode(&given.shares, &mut parts) {
            Ok(report) if report.wrong().is_empty() => Ok(()),
            _ => Err(Failure::Contradiction),
        }
    }
}

fn planned<'c, P>(
    cache: &'c mut Option<(Pattern, P)>,
    pattern: &Pattern,
    plan: impl FnOnce(&[usize], &[usize]) -> Result<P, shamir_mod::Error>,
) -> Result<&'c P, Failure> {
    // The old plan goes before the new one is made: with 1,000 holders each takes tens of MiB.
    let kept = match cache.take().filter(|(known, _)| known == pattern) {
        Some(kept) => kept,
        None => (
            pattern.clone(),
            plan(&pattern.holders, &pattern.public).map_err(|_| Failure::TooFew)?,
        ),
    };
    Ok(&cache.insert(kept).1)
}
