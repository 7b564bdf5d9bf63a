//! Mending one column of an expanded code by itself.

mod trapping;

use alloc::vec::Vec;
use core::{
    fmt,
    sync::atomic::{AtomicUsize, Ordering::Relaxed},
};

use ring_mp::Layout;
use wiped::Wiped;

use self::trapping::CyclicCode;
use crate::{
    Error,
    buffer::all_zero,
    error::check_units,
    planes::{bits_of, flip, unions},
    vartime::Set,
};

/// Repairs a column of an [expanded](Layout::expanded) layout without any other column.
///
/// In each codeword, which is one bit position of a stripe's packets, it mends s flipped bits and e
/// erased rows when 2s + e ≤ d − 1. More damage is refused, or is taken for another codeword.
///
/// ```
/// let layout = errata::codes::ring_mp::Layout::expanded(31, 1, &0x25.into(), 1)?;
/// let mut column = [0; 31];
/// layout.expand(b"twenty-five bytes of data", &mut column)?;
/// column[3] ^= 0x20;
/// errata::LocalDecoder::new(&layout)?.repair_vartime(&mut column, &[])?;
/// assert_eq!(&column[..6], b"twenty");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct LocalDecoder {
    layout: Layout,
    code: CyclicCode,
    /// Zero until it is first needed.
    distance: AtomicUsize,
}

impl LocalDecoder {
    /// A decoder for the columns of `layout`.
    ///
    /// # Errors
    /// [`Error::NotExpanded`] if the layout has no check rows.
    pub fn new(layout: &Layout) -> Result<Self, Error> {
        let generator = layout.generator().ok_or(Error::NotExpanded)?;
        let code = CyclicCode::new(generator, layout.rows(), layout.information_rows());
        Ok(Self {
            layout: layout.clone(),
            code,
            distance: AtomicUsize::new(0),
        })
    }

    /// The minimum distance d of the column code, which is searched for on the first call.
    ///
    /// The search is cut off at about a second's work, and d is then a proven lower bound. That takes a
    /// long code with many information rows and many check rows, such as [127, 63].
    #[inline(never)]
    pub fn distance(&self) -> usize {
        if self.distance.load(Relaxed) == 0 {
            self.distance.store(self.code.distance(), Relaxed);
        }
        self.distance.load(Relaxed)
    }

    /// Whether the column passes its own checks. Only the answer depends on its bytes.
    ///
    /// # Errors
    /// [`Error::PartialUnit`] if the column ends inside a stripe.
    pub fn is_intact(&self, column: &[u8]) -> Result<bool, Error> {
        Ok(all_zero(&self.syndromes(column)?))
    }

    /// Mends the column, whose `erased_rows` are unreliable in every stripe, and returns the number of
    /// codewords that it changed. After an error, those before the one at fault are mended.
    ///
    /// For a column that is not intact, the time depends on which bits are wrong. In an erased row that
    /// was filled with a known value, that gives away the true bits.
    ///
    /// # Errors
    /// As [`is_intact`](Self::is_intact), [`Error::Row`] for a row that is repeated or out of range, and
    /// [`Error::BeyondLocalRepair`] for too much damage.
    pub fn repair_vartime(&self, column: &mut [u8], erased_rows: &[usize]) -> Result<usize, Error> {
        let (rows, mut seen) = (self.layout.rows(), Set::default());
        if let Some(&row) = erased_rows
            .iter()
            .find(|&&row| row >= rows || !seen.insert(row))
        {
            return Err(Error::Row { row, rows });
        }
        let failure = || Error::BeyondLocalRepair {
            distance: self.distance(),
        };
        if !erased_rows.is_empty() && erased_rows.len() >= self.distance() {
            return Err(failure());
        }
        self.repair_each(column, erased_rows, |_| Err(failure()))
    }

    /// Mends what can be mended. If some codewords cannot, it returns a bit for each codeword with
    /// theirs set, and gives them the check rows of their damaged information rows.
    pub(crate) fn repair_or_flag_vartime(
        &self,
        column: &mut [u8],
    ) -> Result<Option<Vec<u8>>, Error> {
        let (bytes, mut flags) = (column.len() / self.layout.rows(), None);
        self.repair_each(column, &[], |codeword| {
            flags.get_or_insert_with(|| alloc::vec![0; bytes])[codeword / 8] |= 1 << (codeword % 8);
            Ok(())
        })?;
        self.layout.fill_check_rows(column)?;
        Ok(flags)
    }

    fn check_rows(&self) -> usize {
        self.layout.rows() - self.layout.information_rows()
    }

    fn syndromes(&self, column: &[u8]) -> Result<Wiped, Error> {
        check_units(column.len(), self.layout.stripe_len())?;
        let mut syndromes = Wiped::zeroed(column.len() / self.layout.rows() * self.check_rows());
        self.layout.local_syndromes(column, &mut syndromes)?;
        Ok(syndromes)
    }

    fn repair_each(
        &self,
        column: &mut [u8],
        erased: &[usize],
        mut on_failure: impl FnMut(usize) -> Result<(), Error>,
    ) -> Result<usize, Error> {
        let syndromes = self.syndromes(column)?;
        if all_zero(&syndromes) {
            return Ok(0);
        }
        let (checks, packet, distance) = (self.check_rows(), self.layout.packet(), self.distance());
        let mut changed = 0;
        for (byte, union) in unions(&syndromes, checks, packet)
            .enumerate()
            .filter(|(_, union)| *union != 0)
        {
            for codeword in (0..8)
                .filter(|bit| (union >> bit) & 1 == 1)
                .map(|bit| 8 * byte + bit)
            {
                match self.code.decode_vartime(
                    bits_of(&syndromes, checks, packet, codeword),
                    erased,
                    distance,
                ) {
                    Some(rows) => {
                        rows.iter()
                            .for_each(|&row| flip(column, &self.layout, codeword, row));
                        changed += 1;
                    }
                    None => on_failure(codeword)?,
                }
            }
        }
        Ok(changed)
    }
}

impl fmt::Debug for LocalDecoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("LocalDecoder")
            .field("layout", &self.layout)
            .finish_non_exhaustive()
    }
}
