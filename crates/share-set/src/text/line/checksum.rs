//! The long checksum of BIP 93: a BCH code over GF(32) of length 1023 and distance 9.
//!
//! It detects any eight wrong symbols. It mends e wrong ones and f erased ones, whose places are
//! known, as long as 2e + f ≤ 8. That takes eight of its 15 symbols, and the other seven check
//! the result. The `bech32` crate's engine
//! branches on the data, so [`Residue`] steps the same register with masks; a test holds
//! the two together.

use bech32::primitives::checksum::{HrpFe32Iter, PackedFe32};
use bech32::primitives::{Field, LfsrIter};
use bech32::{Checksum, Fe32, Fe1024, Hrp};
use zeroize::Zeroizing;

use super::kind::{CHECKSUM_LEN, HEAD_LEN, LineKind, PREFIX_LEN, VERSION};

/// One for each root of the generator.
pub(super) const MAX_ERASURES: usize = 8;

pub(super) enum Long {}

impl Checksum for Long {
    type MidstateRepr = u128;
    type CorrectionField = Fe1024;
    const ROOT_GENERATOR: Fe1024 = Fe1024::new([Fe32::Y, Fe32::_9]);
    const ROOT_EXPONENTS: std::ops::RangeInclusive<usize> = 1020..=1027;
    const CODE_LENGTH: usize = 1023;
    const CHECKSUM_LENGTH: usize = CHECKSUM_LEN;
    const GENERATOR_SH: [u128; 5] = [
        0x3d59d273535ea62d897,
        0x7a9becb6361c6c51507,
        0x543f9b7e6c38d8a2a0e,
        0x0c577eaeccf1990d13c,
        0x1887f74f8dc71b10651,
    ];
    const TARGET_RESIDUE: u128 = 0x43381e570bf4798ab26;
}

/// The prefix and the symbols so far, modulo the generator.
#[derive(Clone, Copy)]
pub(super) struct Residue(u128);

impl Residue {
    pub(super) fn of<'a>(kind: LineKind, symbols: impl IntoIterator<Item = &'a u8>) -> Self {
        let name = Hrp::parse_unchecked(&kind.prefix()[..PREFIX_LEN - 1]);
        let prefix = HrpFe32Iter::new(&name).map(Fe32::to_u8);
        let symbols = symbols.into_iter().copied();
        prefix.chain(symbols).fold(Self(1), Self::then)
    }

    pub(super) fn then(mut self, symbol: u8) -> Self {
        let carry = self.0.mul_by_x_then_add(CHECKSUM_LEN, symbol);
        for (bit, multiple) in Long::GENERATOR_SH.iter().enumerate() {
            let mask = u128::from(std::hint::black_box(carry >> bit & 1)).wrapping_neg();
            self.0 ^= multiple & mask;
        }
        self
    }

    pub(super) fn holds(self) -> bool {
        self.0 == Long::TARGET_RESIDUE
    }

    /// The places of the wrong symbols among `len`, ascending, besides those that are `erased`.
    pub(super) fn locate_vartime(self, len: usize, erased: &[usize]) -> Option<Vec<usize>> {
        match erased.len() {
            ..MAX_ERASURES => {}
            MAX_ERASURES => return Some(Vec::new()),
            _ => return None,
        }
        let difference = self.0 ^ Long::TARGET_RESIDUE;
        let coefficients: Vec<Fe1024> = (0..CHECKSUM_LEN)
            .rev()
            .filter_map(|i| Fe32::try_from(difference.unpack(i)).ok())
            .map(Fe1024::from)
            .collect();
        let horner =
            |lead: Fe1024, rest: &[Fe1024], x: Fe1024| rest.iter().fold(lead, |sum, c| sum * x + c);
        let root = Long::ROOT_GENERATOR;
        let first = root.powi(*Long::ROOT_EXPONENTS.start() as i64);
        let mut syndromes: Vec<Fe1024> = (root.powers().zip(Long::ROOT_EXPONENTS))
            .map(|(step, _)| horner(Fe1024::ZERO, &coefficients, first * step))
            .collect();
        // S_j is the sum of e·X^j over the errors, so S_(j+1) + X·S_j leaves out the one at X.
        for place in erased {
            let x = root.powi((len - 1 - place) as i64);
            syndromes = syndromes.windows(2).map(|s| s[1] + s[0] * x).collect();
        }

        // The locator vanishes at root^j when the j-th symbol from the end is wrong.
        let register = LfsrIter::berlekamp_massey(&syndromes);
        let locator = register.coefficients();
        if 2 * locator.len() > syndromes.len() {
            return None;
        }
        let mut places: Vec<usize> = ((0..len).rev().zip(root.powers()))
            .filter(|&(_, x)| horner(Fe1024::ONE, locator, x) == Fe1024::ZERO)
            .map(|(place, _)| place)
            .collect();
        places.reverse();
        (places.len() == locator.len()).then_some(places)
    }
}

/// The line with these two numbers, each from 1 to 1023, and the symbols that `fill` writes.
pub(super) fn write_line(
    kind: LineKind,
    numbers: [u16; 2],
    fill: impl FnOnce(&mut [u8]),
) -> Zeroizing<String> {
    let mut body = Zeroizing::new(vec![0; kind.body_len()]);
    body[0] = VERSION;
    for (at, number) in [1, 3].into_iter().zip(numbers) {
        body[at] = (number >> 5) as u8;
        body[at + 1] = (number & 31) as u8;
    }
    fill(&mut body[HEAD_LEN..kind.body_len() - CHECKSUM_LEN]);
    seal(kind, &mut body);
    kind.spell(&body)
}

/// Fills in the last [`CHECKSUM_LEN`] symbols of `body`, which start as zeros.
pub(super) fn seal(kind: LineKind, body: &mut [u8]) {
    let sum = Residue::of(kind, &*body).0 ^ Long::TARGET_RESIDUE;
    for (power, symbol) in body.iter_mut().rev().take(CHECKSUM_LEN).enumerate() {
        *symbol = sum.unpack(power);
    }
}

/// Corrects the `erased` symbols of `body` and the wrong ones, and says whether the checksum holds.
pub(super) fn mend_vartime(kind: LineKind, body: &mut [u8], erased: &[usize]) -> bool {
    let residue = Residue::of(kind, &*body);
    let Some(mut places) = residue.locate_vartime(body.len(), erased) else {
        return false;
    };
    places.extend(erased);

    // The residue is linear over GF(2) in the bits at these places, so elimination finds which
    // to flip. A row is a change to the residue, and the set of bits that makes it.
    let reduce = |row: (u128, u64), basis: &[(u128, u64)]| {
        let step =
            |row: (u128, u64), pivot: &(u128, u64)| row.min((row.0 ^ pivot.0, row.1 ^ pivot.1));
        basis.iter().fold(row, step)
    };
    let bits = || {
        places
            .iter()
            .flat_map(|&place| (0..5).map(move |bit| (place, 1u8 << bit)))
    };
    let mut basis = Vec::new();
    for (i, (place, bit)) in bits().enumerate() {
        let change = (place + 1..body.len()).fold(Residue(bit.into()), |sum, _| sum.then(0));
        basis.push(reduce((change.0, 1 << i), &basis));
    }
    let (left, flips) = reduce((residue.0 ^ Long::TARGET_RESIDUE, 0), &basis);
    for (i, (place, bit)) in bits().enumerate() {
        body[place] ^= bit * (flips >> i & 1) as u8;
    }
    left == 0
}
