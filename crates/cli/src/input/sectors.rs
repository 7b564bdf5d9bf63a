//! Reading on past the bad sectors of a disk, which become zeros.
//!
//! That suits only files whose every record is signed. In any other the zeros would pass for data.

use std::io::{self, ErrorKind, Read, Seek, SeekFrom};
use std::{fmt, mem};

use wiped::Wiped;

const SECTOR: u64 = 512;
/// The longest step through a run of bad sectors.
const MAX_STEP: u64 = 64 << 10;

/// An error that may concern only the place that was read. It displays as its cause.
#[derive(Debug)]
struct BadPlace(io::Error);

impl fmt::Display for BadPlace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl std::error::Error for BadPlace {}

/// Marks the error of a read from an open file as one to go on after, unless the whole file is gone.
pub(super) fn of_place(error: io::Error) -> io::Error {
    match error.kind() {
        ErrorKind::Interrupted
        | ErrorKind::TimedOut
        | ErrorKind::NotConnected
        | ErrorKind::StaleNetworkFileHandle => error,
        kind => io::Error::new(kind, BadPlace(error)),
    }
}

/// A reader that gives zeros where `inner` fails with an error [`of_place`].
pub(super) struct Sectors<R, F> {
    inner: R,
    /// Is told where each gap starts, and why.
    note: F,
    len: u64,
    offset: u64,
    /// Whether `inner` may be somewhere else than at `offset`.
    is_astray: bool,
    /// A read that ended here has failed, so a bad sector is expected before it.
    suspect_end: u64,
    /// Where the last gap ends.
    gap_end: u64,
    /// The length of the run of bad sectors that ends there, or 0 once a read has succeeded.
    run: u64,
}

impl<R: Read + Seek, F: FnMut(u64, &io::Error)> Sectors<R, F> {
    /// `inner` is at its start, and has `len` bytes.
    pub(super) fn new(inner: R, len: u64, note: F) -> Self {
        Self {
            inner,
            note,
            len,
            offset: 0,
            is_astray: false,
            suspect_end: 0,
            gap_end: 0,
            run: 0,
        }
    }

    /// Reads once. The inner error is that of a bad place, and the outer one is fatal.
    fn attempt(&mut self, at: u64, buffer: &mut [u8]) -> io::Result<io::Result<usize>> {
        if mem::replace(&mut self.is_astray, true) || at != self.offset {
            self.inner.seek(SeekFrom::Start(at))?;
        }
        match self.inner.read(buffer) {
            Ok(len) => {
                self.is_astray = at != self.offset;
                Ok(Ok(len))
            }
            Err(error) if at < self.len && error.get_ref().is_some_and(|e| e.is::<BadPlace>()) => {
                Ok(Err(error))
            }
            Err(error) => Err(error),
        }
    }

    /// Gives up the sector at `offset`. In a run it gives up as much again as the run has had,
    /// but never ends on a sector that can be read.
    fn open_gap(&mut self) -> io::Result<()> {
        let start = self.offset - self.offset % SECTOR;
        let mut step = self.run.clamp(SECTOR, MAX_STEP).next_power_of_two();
        let mut probe = Wiped::zeroed(SECTOR as usize);
        while step > SECTOR {
            let last = start + step - SECTOR;
            if last < self.len && self.attempt(last, &mut probe)?.is_err() {
                break;
            }
            step /= 2;
        }
        self.gap_end = self.len.min(start + step);
        (self.run, self.suspect_end) = (self.run + step, 0);
        Ok(())
    }
}

impl<R: Read + Seek, F: FnMut(u64, &io::Error)> Read for Sectors<R, F> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let (at, room) = (self.offset, buffer.len() as u64);
        let sector_end = (at - at % SECTOR).saturating_add(SECTOR);
        // A run that reaches the end of the file would fail there too.
        let has_ended = self.run > 0 && at >= self.len;
        while at >= self.gap_end && room > 0 && !has_ended {
            let len = if self.run > 0 {
                sector_end - at
            } else if at < self.suspect_end {
                let middle = at.midpoint(self.suspect_end);
                sector_end.max(middle - middle % SECTOR) - at
            } else {
                room
            };
            let len = len.min(room);
            match self.attempt(at, &mut buffer[..len as usize])? {
                Ok(len) => {
                    (self.offset, self.run) = (at + len as u64, 0);
                    return Ok(len);
                }
                Err(_) if at + len > sector_end => self.suspect_end = at + len,
                Err(error) => {
                    (self.note)(at, &error);
                    self.open_gap()?;
                }
            }
        }
        let len = room.min(self.gap_end.saturating_sub(at));
        buffer[..len as usize].fill(0);
        self.offset += len;
        Ok(len as usize)
    }
}

impl<R: Seek, F> Seek for Sectors<R, F> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.offset = sought(to, self.offset, self.len)?;
        self.is_astray = true;
        (self.suspect_end, self.gap_end, self.run) = (0, 0, 0);
        Ok(self.offset)
    }
}

/// Where a seek from `offset` leads in a file of `len` bytes.
pub(super) fn sought(to: SeekFrom, offset: u64, len: u64) -> io::Result<u64> {
    let offset = match to {
        SeekFrom::Start(offset) => Some(offset),
        SeekFrom::End(step) => len.checked_add_signed(step),
        SeekFrom::Current(step) => offset.checked_add_signed(step),
    };
    Ok(offset.ok_or(ErrorKind::InvalidInput)?)
}

#[cfg(test)]
mod tests {
    use std::io::Cursor;
    use std::ops::Range;

    use super::*;

    /// A disk on which a read fails as a whole if it touches a bad byte, and loses its place.
    struct Disk {
        bytes: Cursor<Vec<u8>>,
        bad: Vec<Range<u64>>,
        error: fn() -> io::Error,
        failures: usize,
    }

    impl Disk {
        /// Each bad range is given as its start and its length.
        fn new(len: u64, bad: &[(u64, u64)]) -> Self {
            Self {
                bytes: Cursor::new((0..len).map(|at| (at % 251) as u8 + 1).collect()),
                bad: bad.iter().map(|&(at, len)| at..at + len).collect(),
                error: || of_place(io::Error::other("bad sector")),
                failures: 0,
            }
        }
    }

    impl Read for Disk {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            let (start, len) = (self.bytes.position(), self.bytes.read(buffer)?);
            let end = start + len as u64;
            if self
                .bad
                .iter()
                .any(|bad| start < bad.end && bad.start < end)
            {
                self.failures += 1;
                return Err((self.error)());
            }
            Ok(len)
        }
    }

    impl Seek for Disk {
        fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
            self.bytes.seek(to)
        }
    }

    /// All from `start` on, in reads of `size`, and the first gap.
    fn read(disk: &mut Disk, start: u64, size: usize) -> io::Result<(Vec<u8>, Option<u64>)> {
        let (len, mut first) = (disk.bytes.get_ref().len() as u64, None);
        let mut sectors = Sectors::new(disk, len, |at, _: &io::Error| first = first.or(Some(at)));
        sectors.seek(SeekFrom::Start(start))?;
        let (mut all, mut buffer) = (Vec::new(), vec![0xff; size]);
        loop {
            match sectors.read(&mut buffer)? {
                0 => return Ok((all, first)),
                len => all.extend(&buffer[..len]),
            }
        }
    }

    #[test]
    fn exactly_the_bad_sectors_are_lost() {
        const LEN: u64 = 1000 * SECTOR + 77;
        let layouts: [&[(u64, u64)]; 8] = [
            &[],
            &[(0, 1)],
            &[(1000, 1)],
            &[(7, 1), (9, 1), (11, 2)],
            &[(8, 8), (800, 24)],
            &[(3, 613)],
            &[(701, 300)],
            &[(0, 1001)],
        ];
        for layout in layouts {
            let bad = Vec::from_iter(layout.iter().map(|(at, len)| (at * SECTOR, len * SECTOR)));
            for (start, size) in [(0, 1 << 20), (0, 100), (13, 4099), (4000, 512)] {
                let mut disk = Disk::new(LEN, &bad);
                let mut expected = disk.bytes.get_ref().clone();
                for bad in &disk.bad {
                    expected[bad.start as usize..bad.end.min(LEN) as usize].fill(0);
                }
                let expected = &expected[start as usize..];
                let first = expected.iter().position(|&byte| byte == 0);
                let (bytes, noted) = read(&mut disk, start, size).unwrap();
                assert!(bytes == expected, "{layout:?} from {start} by {size}");
                assert_eq!(noted, first.map(|at| start + at as u64));
            }
        }
    }

    #[test]
    fn few_reads_fail_on_the_way() {
        const LEN: u64 = 8 << 20;
        for (bad, most) in [((777 * SECTOR, SECTOR), 14), ((0, LEN), 2 * 128 + 32)] {
            let mut disk = Disk::new(LEN, &[bad]);
            read(&mut disk, 0, 1 << 20).unwrap();
            assert!(disk.failures <= most, "{bad:?}: {}", disk.failures);
        }
    }

    #[test]
    fn errors_of_the_whole_file_stay_fatal() {
        let errors: [fn() -> io::Error; 3] = [
            || io::Error::other("it was replaced"),
            || of_place(ErrorKind::TimedOut.into()),
            || of_place(ErrorKind::StaleNetworkFileHandle.into()),
        ];
        for error in errors {
            let mut disk = Disk::new(9999, &[(1024, 512)]);
            disk.error = error;
            assert_eq!(read(&mut disk, 0, 100).unwrap_err().kind(), error().kind());
        }
    }
}
