//! Error trapping, which decodes any binary cyclic code and also finds its distance.
//!
//! Of N rows, K carry information and R = N − K are checks. Among the N rotations of a word of weight w,
//! one has at most w·K/N ones in the information rows. Once those few are guessed, the syndrome spells
//! out the rest. So errors of weight w, and codewords of weight w, are found by trying every small set
//! of information rows.

use alloc::{vec, vec::Vec};

use ring_mp::Poly;
use zeroize::Zeroizing;

/// The most sets of one size that the search for the distance tries.
const MAX_SETS: u64 = 1 << 28;

/// A polynomial of degree at most R, as words. A one in row i has the syndrome x^(R+i) mod G.
type Syndrome = Zeroizing<Vec<u64>>;

pub(super) struct CyclicCode {
    /// N.
    rows: usize,
    /// K.
    information: usize,
    /// G, which is even in weight, as is every codeword.
    generator: Vec<u64>,
    /// The syndrome of each row, one after another.
    columns: Vec<u64>,
}

impl CyclicCode {
    pub(super) fn new(generator: &Poly, rows: usize, information: usize) -> Self {
        let mut code = Self {
            rows,
            information,
            generator: generator.words().to_vec(),
            columns: Vec::new(),
        };
        let mut syndrome =
            code.syndrome((0..code.checks()).map(|i| u8::from(i == code.checks() - 1)));
        for _ in 0..rows {
            code.rotate(&mut syndrome);
            code.columns.extend_from_slice(&syndrome);
        }
        code
    }

    fn checks(&self) -> usize {
        self.rows - self.information
    }

    fn column(&self, row: usize) -> &[u64] {
        &self.columns[row * self.generator.len()..][..self.generator.len()]
    }

    fn syndrome(&self, bits: impl Iterator<Item = u8>) -> Syndrome {
        let mut words = Zeroizing::new(vec![0; self.generator.len()]);
        bits.enumerate()
            .for_each(|(i, bit)| words[i / 64] |= u64::from(bit) << (i % 64));
        words
    }

    /// Multiplies by x, which gives the syndrome of the word rotated by one row.
    fn rotate(&self, syndrome: &mut [u64]) {
        let mut carry = 0;
        for word in syndrome.iter_mut() {
            (*word, carry) = ((*word << 1) | carry, *word >> 63);
        }
        if bit(syndrome, self.checks()) {
            add(syndrome, &self.generator);
        }
    }

    /// Looks for `count` information rows from `first` on that bring the syndrome's weight down to `limit`.
    /// If there are such, they are pushed on `chosen` and added to the syndrome.
    fn guess(
        &self,
        syndrome: &mut [u64],
        first: usize,
        count: usize,
        limit: usize,
        chosen: &mut Vec<usize>,
    ) -> bool {
        if count == 0 {
            return weight(syndrome) <= limit;
        }
        let (low, leading_words) = (
            syndrome[0],
            self.columns.iter().step_by(self.generator.len()),
        );
        for (row, word) in (first..self.information).zip(leading_words.skip(first)) {
            // Nearly all the time goes into the last choice, and one word rules out nearly all of those.
            if count == 1 && (low ^ word).count_ones() as usize > limit {
                continue;
            }
            add(syndrome, self.column(row));
            if self.guess(syndrome, row + 1, count - 1, limit, chosen) {
                chosen.push(row);
                return true;
            }
            add(syndrome, self.column(row));
        }
        false
    }

    /// The least weight of a codeword, or a lower bound if that is too costly to find.
    pub(super) fn distance(&self) -> usize {
        let (mut least, mut sets) = (weight(&self.generator), 1);
        for count in 1..=self.information {
            // A codeword not yet seen has at least `count` ones in the information rows of each rotation.
            let unseen = (count * self.rows)
                .div_ceil(self.information)
                .next_multiple_of(2);
            sets = sets * (self.information + 1 - count) as u64 / count as u64;
            if unseen >= least || sets > MAX_SETS {
                return least.min(unseen);
            }
            while unseen < least {
                let mut checks = self.syndrome(core::iter::empty());
                if !self.guess(&mut checks, 0, count, least - 2 - count, &mut Vec::new()) {
                    break;
                }
                least = count + weight(&checks);
            }
        }
        least
    }

    /// The rows of a word of weight at most `limit` that has this syndrome.
    fn trap(&self, syndrome: &mut [u64], limit: usize) -> Option<Zeroizing<Vec<usize>>> {
        let mut rows = Zeroizing::new(Vec::with_capacity(limit));
        for count in 0..=limit * self.information / self.rows {
            for turns in 0..self.rows {
                if self.guess(syndrome, 0, count, limit - count, &mut rows) {
                    rows.extend(
                        (0..self.checks())
                            .filter(|&i| bit(syndrome, i))
                            .map(|i| self.information + i),
                    );
                    rows.iter_mut()
                        .for_each(|row| *row = (*row + self.rows - turns) % self.rows);
                    return Some(rows);
                }
                self.rotate(syndrome);
            }
        }
        None
    }

    /// The rows to flip, if the errors and the `erased` rows are within the distance. A row may be
    /// listed twice, and is then flipped back.
    ///
    /// Either as they are or all inverted, at most half of the erased rows are wrong, and then they
    /// can be trapped as errors.
    pub(super) fn decode_vartime(
        &self,
        bits: impl Iterator<Item = u8>,
        erased: &[usize],
        distance: usize,
    ) -> Option<Zeroizing<Vec<usize>>> {
        let given = self.syndrome(bits);
        let trials = [&[], erased];
        trials[..erased.len().min(1) + 1]
            .iter()
            .find_map(|inverted| {
                let mut syndrome = given.clone();
                inverted
                    .iter()
                    .for_each(|&row| add(&mut syndrome, self.column(row)));
                let rows = self.trap(&mut syndrome, (distance - 1) / 2)?;
                let errors = rows.iter().filter(|row| !erased.contains(row)).count();
                (2 * errors + erased.len() < distance)
                    .then(|| Zeroizing::new([&rows[..], inverted].concat()))
            })
    }
}

fn bit(words: &[u64], i: usize) -> bool {
    (words[i / 64] >> (i % 64)) & 1 == 1
}

fn weight(words: &[u64]) -> usize {
    words.iter().map(|word| word.count_ones() as usize).sum()
}

fn add(sum: &mut [u64], term: &[u64]) {
    sum.iter_mut()
        .zip(term)
        .for_each(|(sum, term)| *sum ^= term);
}
