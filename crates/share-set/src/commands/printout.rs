//! What goes on paper of a short set: checked shares, and the public file as numbered lines.

use std::sync::Mutex;

use crate::commands::inputs::Inputs;
use crate::error::{Error, Result};
use crate::format::info::SetInfo;
use crate::format::packed::{Packer, unpack};
use crate::io::workers::{Halt, drive, lock};
use crate::recover::chunks::{Chunk, Chunks};
use crate::recover::group::Group;
use crate::report::{Outcome, Report};
use crate::text::line::ShareLine;
use crate::text::line::numbered::{NumberedLine, Tag};

/// The shares of a short set that its public file vouches for, and that file cut into lines.
///
/// [`Inputs::printout`] makes it, and [`Typed::scan`](crate::Typed::scan) reads its lines back.
///
/// ```
/// use share_set::{Input, Inputs, Run, SplitOptions, split};
///
/// let (options, mut public) = (SplitOptions::new(2, 3).short(true), [Vec::new()]);
/// let dealt = split(&b"secret"[..], &options, &mut public, Run::new())?;
///
/// let mine = Input::line(dealt.lines()[0].clone());
/// let printout = Inputs::open([Input::file(&public[0][..]), mine]).printout().result?;
/// assert_eq!(printout.shares().len(), 1);
/// assert!(printout.numbered_lines().is_some());
/// # Ok::<(), share_set::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Printout {
    set: SetInfo,
    shares: Vec<ShareLine>,
    numbered_lines: Option<Vec<String>>,
}

impl Printout {
    /// The longest secret whose public file is cut into lines: 8 KiB.
    pub const MAX_SECRET_LEN: usize = 8 << 10;

    /// The set's parameters and fingerprint.
    pub fn set(&self) -> &SetInfo {
        &self.set
    }

    /// One of each share that was given, in ascending order. There may be none.
    pub fn shares(&self) -> &[ShareLine] {
        &self.shares
    }

    /// The public file as lines of 160 lower-case letters and digits, in order.
    ///
    /// It is `None` for a secret longer than [`Self::MAX_SECRET_LEN`], and for a file that would
    /// take more than 1,023 lines, as it can with hundreds of holders and tiny chunks.
    pub fn numbered_lines(&self) -> Option<&[String]> {
        self.numbered_lines.as_deref()
    }
}

impl Inputs<'_> {
    /// Gathers what is to be printed of a short set, from its public file and any of its shares.
    ///
    /// It recovers nothing, so one holder can do it alone. Copies of the public file fill each
    /// other's holes, and reading stops past [`Printout::MAX_SECRET_LEN`].
    ///
    /// # Errors
    ///
    /// The result has those of [`Self::select`], or says that the set is not short, or that its
    /// public file is missing or too damaged.
    pub fn printout(mut self) -> Outcome<Printout> {
        let result = self.select(None).and_then(|found| match found.info {
            None => Err(Error::NoPublicFile),
            Some(set) if !set.is_short() => Err(Error::NotShort),
            Some(set) => gather(set, self.groups.remove(0), &mut self.reports),
        });
        self.outcome(result)
    }
}

fn gather(set: SetInfo, group: Group<'_>, reports: &mut [Report]) -> Result<Printout> {
    if !matches!(group.keys, Some(Some(_))) {
        return Err(group.key_error(&set, reports));
    }
    let shares = group.key_shares.values();
    let shares = shares.map(|share| share.line().clone()).collect();
    let tag = Tag::of(set.fingerprint().as_bytes());
    let lines = pack(&set, group, reports)?.and_then(|bytes| NumberedLine::cut(tag, &bytes));
    Ok(Printout {
        set,
        shares,
        numbered_lines: lines.map(|lines| lines.iter().map(NumberedLine::to_text).collect()),
    })
}

/// Reads and packs the public file, unless its secret is too long.
fn pack(set: &SetInfo, group: Group<'_>, reports: &mut [Report]) -> Result<Option<Vec<u8>>> {
    let inputs: Vec<_> = group.files.iter().map(|file| file.input).collect();
    let damaged = |chunk| Error::PublicDamaged {
        chunk,
        inputs: inputs.clone(),
    };
    let header = group.files.iter().find_map(|file| file.header.as_ref());
    let start = header.zip(group.stored_keys.as_ref());
    let packer = Mutex::new(start.map(|(header, keys)| Packer::new(set, header, keys)));
    let is_too_long = |chunk: u64, length: usize| {
        chunk as usize * set.chunk_size() + length > set.seed_len() + Printout::MAX_SECRET_LEN
    };

    let chunks = Chunks::new(set, group, reports);
    let (gate, fits) = (chunks.gates(), Mutex::new(true));
    let result = drive(gate + 1, 1, Chunk::default, |chunk, ticket| {
        chunks.read(ticket, chunk)?;
        ticket.wait(gate)?;
        chunks.account(chunk);
        if !chunk.conflict.is_empty() {
            return Err(chunks.contradiction(chunk).into());
        }
        let length = chunk.length().ok_or_else(|| damaged(chunk.number))?;
        if is_too_long(chunk.number, length) {
            *lock(&fits) = false;
            return Err(Halt::Last);
        }
        if let (Some(packer), Some(public)) = (&mut *lock(&packer), chunk.public()) {
            packer.add(public.unverified(0, length));
        }
        if chunk.is_last(set) {
            return Err(Halt::Last);
        }
        ticket.pass(gate);
        Ok(())
    });
    let fits = *lock(&fits);
    chunks.finish(result.is_ok() && fits);
    result?;
    if !fits {
        return Ok(None);
    }
    // Nothing is printed that would not read back.
    let packed = lock(&packer).as_ref().map(|packer| packer.bytes().to_vec());
    let sound = packed.filter(|packed| unpack(packed).is_some());
    sound.map(Some).ok_or_else(|| damaged(0))
}
