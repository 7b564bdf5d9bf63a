//! Salvage of a chunk that has too few intact records.
//!
//! Salvage only guesses. It decodes the damaged records together with the intact ones, and offers
//! each the body that the result implies. The record's own signature accepts or refuses that, and
//! recovery then goes on as always, from validly signed records alone.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use shamir_mod::{Dealer, Rebuilder, Scheme};
use wiped::{Wiped, same};

use crate::format::info::SetInfo;
use crate::format::names::Piece;
use crate::format::record::Inbox;
use crate::recover::candidates::Salvager;
use crate::recover::decode::Selection;
use crate::write::grid::{Grid, borrowed};

/// How many of the lengths that damaged frames state are tried.
const LENGTHS: usize = 3;
/// The bytes of arithmetic that the attempts at one chunk may take, roughly.
const EFFORT: usize = 1 << 31;
/// Codeword-by-codeword salvage holds several plans, so it is for sets with n·r up to this.
const PIECEWISE_SIZE: usize = 1 << 12;
const PIECEWISE_PLANS: usize = 8;
const PIECEWISE_CALLS: usize = 1 << 15;
/// Into how many stretches the differences between two damaged copies are grouped.
const SPLICE_STRETCHES: usize = 4;

/// A record, as the position of its batch and its column in that batch.
type Cell = (usize, usize);

/// Guesses at lost records from the damaged bytes around them.
pub(crate) struct Mender;

impl Salvager for Mender {
    /// Tries the mixtures of two damaged copies of a record: where they differ, one may be right.
    fn mix(&self, inbox: &mut Inbox<'_>, column: usize, length: usize, theirs: &[u8]) {
        let cuts = cuts_vartime(inbox.unverified(column, length), theirs);
        let mut mixture = Wiped::zeroed(theirs.len());
        for choice in 1..(1 << (cuts.len() - 1)) - 1 {
            for (i, ends) in cuts.windows(2).enumerate() {
                let source = if choice >> i & 1 == 1 {
                    theirs
                } else {
                    inbox.unverified(column, length)
                };
                mixture[ends[0]..ends[1]].copy_from_slice(&source[ends[0]..ends[1]]);
            }
            if inbox.offer(column, length, &mut mixture) {
                return;
            }
        }
    }

    /// Mends as many records as it takes to determine the chunk, if it can.
    fn salvage(&self, set: &SetInfo, scheme: &Scheme, batches: &mut [Inbox<'_>]) {
        for length in lengths(batches) {
            for batch in batches.iter_mut() {
                batch.check_at(length);
            }
            let shares = batches.iter().filter(|batch| !is_public(batch));
            if shares.filter(|batch| batch.holds(0, length)).count() >= set.threshold() {
                Salvage::new(set, scheme, batches, length).run();
            }
            if batches.iter().any(|batch| batch.length().is_some()) {
                return;
            }
        }
    }
}

/// The ends of the stretches that the widest gaps between differing bytes cut two copies into.
/// The time taken shows where the copies differ, and nothing else.
fn cuts_vartime(a: &[u8], b: &[u8]) -> Vec<usize> {
    let mut gaps = Vec::with_capacity(SPLICE_STRETCHES);
    let mut previous = None;
    for at in (0..a.len()).filter(|&at| a[at] != b[at]) {
        if let Some(previous) = previous.replace(at) {
            gaps.push((at - previous, at));
            gaps.sort_unstable_by(|x, y| y.cmp(x));
            gaps.truncate(SPLICE_STRETCHES - 1);
        }
    }
    let mut cuts: Vec<_> = gaps.iter().map(|&(_, at)| at).chain([0, a.len()]).collect();
    cuts.sort_unstable();
    cuts
}

fn is_public(batch: &Inbox<'_>) -> bool {
    batch.track().piece == Piece::Public
}

fn cells(batches: &[Inbox<'_>]) -> impl Iterator<Item = Cell> {
    let each = batches.iter().enumerate();
    each.flat_map(|(slot, batch)| (0..batch.track().columns).map(move |column| (slot, column)))
}

/// The chunk's length if it is known, and otherwise the likeliest ones.
fn lengths(batches: &[Inbox<'_>]) -> Vec<usize> {
    if let Some(length) = batches.iter().find_map(|batch| batch.length()) {
        return vec![length];
    }
    let mut votes = BTreeMap::<usize, usize>::new();
    for batch in batches.iter().filter(|batch| batch.filled() > 0) {
        *votes.entry(batch.likely_length()).or_default() += 1;
    }
    let mut lengths: Vec<_> = votes.keys().copied().collect();
    lengths.sort_by_key(|length| std::cmp::Reverse(votes[length]));
    lengths.truncate(LENGTHS);
    lengths
}

struct Salvage<'a, 'b> {
    set: &'a SetInfo,
    scheme: &'a Scheme,
    batches: &'a mut [Inbox<'b>],
    length: usize,
    /// The records that are there but fail their signatures, shares first.
    suspects: Vec<Cell>,
    /// The latest guess at the chunk, and at every column.
    plain: Wiped,
    grid: Grid,
    dealer: Option<Dealer<'a>>,
}

impl<'a, 'b> Salvage<'a, 'b> {
    fn new(
        set: &'a SetInfo,
        scheme: &'a Scheme,
        batches: &'a mut [Inbox<'b>],
        length: usize,
    ) -> Self {
        let suspect = |&(slot, column): &Cell| {
            let batch = &batches[slot];
            !batch.is_good(column) && batch.holds(column, length)
        };
        let suspects = cells(batches).filter(suspect).collect();
        let plain = Wiped::zeroed(
            set.shape().body_len(length) / scheme.column_unit() * scheme.secret_unit(),
        );
        Self {
            set,
            scheme,
            batches,
            length,
            suspects,
            plain,
            grid: Grid::new(set),
            dealer: None,
        }
    }

    fn run(&mut self) {
        if self.is_determined() || self.suspects.is_empty() {
            return;
        }
        let is_parity = |&(slot, _): &Cell| is_public(&self.batches[slot]);
        let parities: Vec<_> = self.suspects.iter().copied().filter(is_parity).collect();
        // A damaged share can be corrected, but the scheme takes every parity on trust.
        if self.attempt(&parities)
            || (!parities.is_empty() && (self.attempt(&[]) || self.piecewise(&parities)))
        {
            return;
        }
        // Leaving a record out costs half of what correcting it does, so guess which are worst.
        let each = self.size() * (self.set.shape().body_len(self.length) + 4096);
        for left_out in subsets(self.suspects.clone()).take((EFFORT / each).min(128)) {
            if self.attempt(&left_out) {
                return;
            }
        }
    }

    /// n·r, which the cost of a plan and of each byte is proportional to.
    fn size(&self) -> usize {
        self.set.holders() * (self.set.holders() + 1 - self.set.threshold())
    }

    fn is_determined(&self) -> bool {
        let pattern = Selection::of(self.batches.iter().flat_map(|batch| batch.verified())).pattern;
        self.scheme
            .recoverer(&pattern.holders, &pattern.public)
            .is_ok()
    }

    /// Decodes all but the suspects `left_out`, and says whether the chunk is determined now.
    fn attempt(&mut self, left_out: &[Cell]) -> bool {
        let given = select(self.batches, self.length, &self.suspects, left_out);
        let decoded = plan(self.scheme, &given).is_some_and(|plan| {
            let mut all = self.grid.bodies_mut(self.length).0;
            plan.rebuild(&given.shares, &given.public, &mut self.plain, &mut all)
                .is_ok()
        });
        // A record left out alone is guessed right wherever the others are right.
        decoded && self.offer_guess(left_out.first().copied().filter(|_| left_out.len() == 1))
    }

    /// Offers each suspect its part of the guess, and says whether the chunk is determined now.
    /// One suspect may take only `partly` what it is offered.
    fn offer_guess(&mut self, partly: Option<Cell>) -> bool {
        if self
            .suspects
            .last()
            .is_some_and(|&(slot, _)| is_public(&self.batches[slot]))
        {
            let dealer = self.dealer.get_or_insert_with(|| self.scheme.dealer());
            let (shares, mut public) = self.grid.bodies_mut(self.length);
            if dealer
                .public(&self.plain, &borrowed(&shares), &mut public)
                .is_err()
            {
                return false;
            }
        }
        let mut progress = false;
        for &(slot, column) in &self.suspects {
            let (batch, length) = (&mut self.batches[slot], self.length);
            let body = self.grid.body(batch.track().piece, column, length);
            if batch.is_good(column) || same(body, batch.unverified_body(column, length)) {
                continue;
            }
            let mut record = Wiped::copy_of(batch.unverified(column, length));
            record[batch.track().shape.frame..].copy_from_slice(body);
            if !batch.offer(column, length, &mut record) && partly == Some((slot, column)) {
                Mender.mix(batch, column, length, &record);
            }
            progress |= batch.is_good(column);
        }
        progress && self.is_determined()
    }

    /// Decodes with every parity, and does without damaged ones only in the codewords that then
    /// fail. That is what it takes when shares and parities are damaged in different codewords.
    fn piecewise(&mut self, parities: &[Cell]) -> bool {
        // With a packet of one byte, the scheme's unit is as few codewords as it can be.
        let params = self.set.params();
        let packet = params.packet.max(1);
        let mut narrow = *params;
        narrow.packet = 1;
        let Some(scheme) = narrow.scheme().filter(|_| self.size() <= PIECEWISE_SIZE) else {
            return false;
        };
        let (column_unit, secret_unit) = (scheme.column_unit(), scheme.secret_unit());
        let whole = select(self.batches, self.length, &self.suspects, &[]);
        let narrowed = |bodies: &[&[u8]]| -> Vec<_> {
            bodies
                .iter()
                .map(|body| transposed(body, column_unit, packet))
                .collect()
        };
        let singles = parities
            .chunks(1)
            .filter(|_| parities.len() > 1)
            .take(PIECEWISE_PLANS - 2);
        let plans = [&[][..]]
            .into_iter()
            .chain(singles)
            .chain([parities])
            .filter_map(|left_out| {
                let given = select(self.batches, self.length, &self.suspects, left_out);
                let place = |column| whole.pattern.public.binary_search(column).ok();
                Some((
                    plan(&scheme, &given)?,
                    given.pattern.public.iter().filter_map(place).collect(),
                ))
            });
        let mut work = Piecewise {
            scheme: &scheme,
            plans: plans.collect(),
            shares: narrowed(&whole.shares),
            public: narrowed(&whole.public),
            plain: &mut self.plain,
            all: self.grid.bodies_mut(self.length).0,
            calls: PIECEWISE_CALLS,
        };
        if work.plans.is_empty() || !work.solve(0..work.plain.len() / secret_unit) {
            return false;
        }
        for body in work.all {
            body.copy_from_slice(&transposed(body, packet, column_unit));
        }
        self.plain = transposed(&self.plain, packet, secret_unit);
        self.offer_guess(None)
    }
}

fn select<'r>(
    batches: &'r [Inbox<'_>],
    length: usize,
    suspects: &[Cell],
    left_out: &[Cell],
) -> Selection<'r> {
    let left_out: BTreeSet<_> = left_out.iter().collect();
    let chosen = cells(batches).filter(|cell @ &(slot, column)| {
        batches[slot].is_good(column)
            || (suspects.binary_search(cell).is_ok() && !left_out.contains(cell))
    });
    Selection::new(chosen.map(|(slot, column)| {
        let batch = &batches[slot];
        (
            batch.track().piece,
            column,
            batch.unverified_body(column, length),
        )
    }))
}

fn plan<'s>(scheme: &'s Scheme, given: &Selection<'_>) -> Option<Rebuilder<'s>> {
    scheme
        .rebuilder(&given.pattern.holders, &given.pattern.public)
        .ok()
}

/// The subsets of `items` that are not empty, smallest first.
fn subsets(items: Vec<Cell>) -> impl Iterator<Item = Vec<Cell>> {
    let count = items.len();
    let next = move |chosen: &Vec<usize>| {
        let size = chosen.len();
        match (0..size).rfind(|&i| chosen[i] < count - size + i) {
            Some(i) => Some(
                chosen[..i]
                    .iter()
                    .copied()
                    .chain(chosen[i] + 1..)
                    .take(size)
                    .collect(),
            ),
            None => (size < count).then(|| (0..=size).collect()),
        }
    };
    let all = std::iter::successors(Some(Vec::new()), next).skip(1);
    all.map(move |chosen| chosen.iter().map(|&i| items[i]).collect())
}

/// `bytes` as a run of matrices of `rows` by `columns`, each transposed.
fn transposed(bytes: &[u8], rows: usize, columns: usize) -> Wiped {
    let mut result = Wiped::zeroed(bytes.len());
    for (from, to) in bytes
        .chunks(rows * columns)
        .zip(result.chunks_mut(rows * columns))
    {
        for (i, &byte) in from.iter().enumerate() {
            to[i % columns * rows + i / columns] = byte;
        }
    }
    result
}

struct Piecewise<'a> {
    scheme: &'a Scheme,
    /// Each plan with the positions in `public` of the parities that it uses. The first uses most.
    plans: Vec<(Rebuilder<'a>, Vec<usize>)>,
    shares: Vec<Wiped>,
    public: Vec<Wiped>,
    plain: &'a mut [u8],
    all: Vec<&'a mut [u8]>,
    calls: usize,
}

impl Piecewise<'_> {
    /// Decodes these units, halving the range until the first plan works or one unit is left.
    fn solve(&mut self, units: Range<usize>) -> bool {
        if units.len() <= 1 {
            return (0..self.plans.len()).any(|plan| self.decode(plan, &units));
        }
        let middle = units.start.midpoint(units.end);
        self.decode(0, &units) || (self.solve(units.start..middle) && self.solve(middle..units.end))
    }

    fn decode(&mut self, plan: usize, units: &Range<usize>) -> bool {
        let Some(calls) = self.calls.checked_sub(1) else {
            return false;
        };
        self.calls = calls;
        let bytes = |unit: usize| units.start * unit..units.end * unit;
        let (plan, parities) = &self.plans[plan];
        let part = bytes(self.scheme.column_unit());
        let shares: Vec<_> = self
            .shares
            .iter()
            .map(|share| &share[part.clone()])
            .collect();
        let public: Vec<_> = parities
            .iter()
            .map(|&i| &self.public[i][part.clone()])
            .collect();
        let mut all: Vec<_> = self
            .all
            .iter_mut()
            .map(|share| &mut share[part.clone()])
            .collect();
        let plain = &mut self.plain[bytes(self.scheme.secret_unit())];
        plan.rebuild(&shares, &public, plain, &mut all).is_ok()
    }
}
