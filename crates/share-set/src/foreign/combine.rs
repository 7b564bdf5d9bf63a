//! Recovering from shares that carry no check of their own, chunk by chunk.

use std::collections::BTreeMap;
use std::fmt;
use std::io::{self, Write};
use std::sync::{Mutex, PoisonError};

use shamir_mod::{Findings, Recoverer, Scheme};
use wiped::{Wiped, same};

use super::screen::{self, Screen};
use super::{Fault, ForeignError, Format, Share, chunk_and_workers};
use crate::error::{Error, Result};
use crate::io::run::Run;
use crate::io::stack::try_scrubbed;
use crate::io::stream::Stream;
use crate::io::workers::{Halt, Ticket, drive, lock};
use crate::write::options::SplitOptions;
use crate::write::pipe;
use crate::write::split::Dealt;

/// The shares of one foreign set, and what has been learnt about them.
///
/// With the threshold, spare shares are checked, wrong ones corrected and faulty ones passed
/// over. Without it every share is used, any fault is an error, and the result is unverified.
///
/// ```
/// use share_set::Run;
/// use share_set::foreign::{Format, Share, Shares, split_gfshare};
///
/// let mut files = vec![Vec::new(); 3];
/// split_gfshare(&b"a root key"[..], 2, &mut files, Run::new())?;
/// let two = [Share::new(1, &files[0][..]), Share::new(3, &files[2][..])];
/// let mut secret = Vec::new();
/// Shares::new(Format::Gfshare, two, Some(2)).combine(&mut secret, Run::new())?;
/// assert_eq!(secret, b"a root key");
/// # Ok::<(), share_set::Error>(())
/// ```
pub struct Shares<'a> {
    format: Format,
    threshold: Option<usize>,
    /// The different points, ascending. Holder h of the scheme has `points[h - 1]`.
    points: Vec<u8>,
    sources: Vec<OpenShare<'a>>,
    faults: Vec<Option<Fault>>,
    verified: bool,
}

struct OpenShare<'a> {
    input: usize,
    holder: usize,
    stream: Mutex<Stream<'a>>,
}

impl<'a> Shares<'a> {
    /// Takes shares in any order. Copies of one share count once.
    pub fn new(
        format: Format,
        shares: impl IntoIterator<Item = Share<'a>>,
        threshold: Option<usize>,
    ) -> Self {
        let mut shares: Vec<_> = shares.into_iter().collect();
        if threshold == Some(1) {
            Share::keep_whole(&mut shares);
        }
        let (mut usable, mut faults) = (Vec::new(), Vec::new());
        for (input, share) in shares.into_iter().enumerate() {
            let added = (share.open()).map(|(x, stream)| usable.push((x, input, stream)));
            faults.push(added.err());
        }
        usable.sort_by_key(|&(x, ..)| x);
        let (mut points, mut sources) = (Vec::new(), Vec::new());
        for (x, input, stream) in usable {
            if points.last() != Some(&x) {
                points.push(x);
            }
            sources.push(OpenShare {
                input,
                holder: points.len(),
                stream: Mutex::new(stream),
            });
        }
        Self {
            format,
            threshold,
            points,
            sources,
            faults,
            verified: false,
        }
    }

    /// What is known to be wrong with each share, in the order given.
    pub fn faults(&self) -> &[Option<Fault>] {
        &self.faults
    }

    /// Whether the secret was recovered, and a spare share confirmed every byte of it.
    pub fn is_verified(&self) -> bool {
        self.verified
    }

    /// Checks that there are enough shares, and returns how many different ones there are.
    ///
    /// # Errors
    ///
    /// There are too few, or one is faulty and the threshold is unknown.
    pub fn ready(&self) -> Result<usize> {
        let (have, needed) = (self.points.len(), self.threshold.unwrap_or(2));
        if needed == 0 {
            return Err(Error::Threshold {
                threshold: 0,
                holders: have,
            });
        }
        if self.threshold.is_none() && self.faults.iter().any(Option::is_some) {
            return Err(ForeignError::NeedThreshold.into());
        }
        if have < needed {
            return Err(ForeignError::TooFewShares { have, needed }.into());
        }
        Ok(have)
    }

    /// Writes the secret and returns its length. An error can come after some has been written.
    ///
    /// # Errors
    ///
    /// The shares are not [ready](Self::ready), too many are wrong, or writing fails.
    pub fn combine<W: Write + Send>(&mut self, mut secret: W, run: Run<'_>) -> Result<u64> {
        try_scrubbed(|| self.recover(&mut secret, run))
    }

    /// The length of the secret, if a spare share confirms it. The secret itself is dropped.
    pub(super) fn verified_len(&mut self) -> Option<u64> {
        let len = self.combine(io::sink(), Run::new().threads(1)).ok();
        len.filter(|_| self.verified)
    }

    fn recover(&mut self, secret: &mut (dyn Write + Send), run: Run<'_>) -> Result<u64> {
        let threshold = self.threshold.unwrap_or(self.ready()?);
        let scheme = self.format.scheme(threshold, &self.points)?;
        // The shares are spent: a second call finds none, rather than an empty secret.
        let mut sources = std::mem::take(&mut self.sources);
        self.points.clear();

        let (chunk, workers) = chunk_and_workers(2 * sources.len() + 1, &run);
        let is_random = self.format == Format::Gfshare && self.threshold != Some(1);
        let screen = is_random.then(|| {
            let len = chunk.min(screen::HEAD_LEN);
            let heads = sources.iter_mut().map(|source| {
                let stream = source.stream.get_mut();
                stream.unwrap_or_else(PoisonError::into_inner).peek(len)
            });
            Screen::new(&heads.collect::<Vec<_>>())
        });
        let written = Written {
            secret,
            faults: &mut self.faults,
            len: 0,
            verified: true,
        };
        let strict = self.threshold.is_none();
        let job = Job {
            scheme: &scheme,
            strict,
            screen,
            sources: &sources,
            written: Mutex::new(written),
            run,
        };
        let buffers = || Buffers {
            columns: (0..sources.len())
                .map(|i| Wiped::staggered(chunk, 0, i + 1))
                .collect(),
            secret: Wiped::staggered(chunk, 0, 0),
            plan: None,
        };
        drive(sources.len() + 1, workers, buffers, |buffers, ticket| {
            job.step(buffers, ticket)
        })?;
        let mut written = lock(&job.written);
        written.secret.flush().map_err(Error::WriteSecret)?;
        self.verified = written.verified;
        Ok(written.len)
    }

    /// Splits the secret into a new signed set, as [`split`](crate::split) does. It passes
    /// through wiped memory only.
    ///
    /// # Errors
    ///
    /// Those of [`combine`](Self::combine) and of [`split`](crate::split).
    pub fn reshare<W: Write + Send>(
        &mut self,
        options: &SplitOptions,
        outputs: &mut [W],
        run: Run<'_>,
    ) -> Result<Dealt> {
        self.ready()?;
        pipe::split_from(options, outputs, run, |feed, run| {
            self.combine(feed, run).map(drop)
        })
    }
}

impl fmt::Debug for Shares<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Shares")
            .field("faults", &self.faults)
            .finish_non_exhaustive()
    }
}

struct Job<'a, 's> {
    scheme: &'a Scheme,
    /// Whether the threshold is unknown, so that no share can be done without.
    strict: bool,
    screen: Option<Screen>,
    sources: &'a [OpenShare<'s>],
    written: Mutex<Written<'a>>,
    run: Run<'a>,
}

/// What is kept in the order of the chunks.
struct Written<'a> {
    secret: &'a mut (dyn Write + Send),
    faults: &'a mut [Option<Fault>],
    len: u64,
    verified: bool,
}

/// A worker's buffers, and its plan for the holders that it last used.
struct Buffers<'a> {
    columns: Vec<Wiped>,
    secret: Wiped,
    plan: Option<(Vec<usize>, Recoverer<'a>)>,
}

/// Faults by position in `sources`.
type Faults = Vec<(usize, Fault)>;

impl<'a> Job<'a, '_> {
    fn step(
        &self,
        buffers: &mut Buffers<'a>,
        ticket: &Ticket<'_, Error>,
    ) -> Result<(), Halt<Error>> {
        let (mut lens, mut faults) = (Vec::new(), Faults::new());
        for (gate, (source, column)) in self.sources.iter().zip(&mut buffers.columns).enumerate() {
            ticket.wait(gate)?;
            let mut stream = lock(&source.stream);
            let len = stream.fill(column);
            match stream.take_error() {
                Some(error) => faults.push((gate, Fault::Read(error.to_string()))),
                None => lens.push((gate, len)),
            }
            drop(stream);
            ticket.pass(gate);
        }
        if let Some(screen) = &self.screen {
            let chunk = |&(source, len): &(usize, usize)| (source, &buffers.columns[source][..len]);
            let chunks: Vec<_> = lens.iter().map(chunk).collect();
            for (source, kind) in screen.flaws(&chunks, buffers.secret.len()) {
                lens.retain(|&(other, _)| other != source);
                faults.push((source, Fault::Unreadable(kind)));
            }
        }
        let solved = self.solve(buffers, &lens, &mut faults);

        ticket.wait(self.sources.len())?;
        let mut written = lock(&self.written);
        for (source, fault) in faults {
            written.faults[self.sources[source].input].get_or_insert(fault);
        }
        let (len, verified) = solved?;
        written
            .secret
            .write_all(&buffers.secret[..len])
            .map_err(Error::WriteSecret)?;
        written.len += len as u64;
        written.verified &= verified;
        self.run.report(written.len);
        if len < buffers.secret.len() {
            return Err(Halt::Last);
        }
        drop(written);
        ticket.pass(self.sources.len());
        Ok(())
    }

    /// The length that most shares have. A shorter share is an erasure. A longer one may be the
    /// only whole one, so it counts as an error, at the price of two spare shares.
    fn common_len(&self, lens: &[(usize, usize)], faults: &mut Faults) -> Result<usize> {
        let mut holders_by_len = BTreeMap::<usize, Vec<usize>>::new();
        for &(source, len) in lens {
            let holder = self.sources[source].holder;
            holders_by_len.entry(len).or_default().push(holder);
        }
        holders_by_len.values_mut().for_each(Vec::dedup);
        let all: usize = holders_by_len.values().map(Vec::len).sum();
        let counts = holders_by_len
            .iter()
            .map(|(&len, holders)| (holders.len(), len));
        let (count, common) = counts.max().unwrap_or_default();
        if count == all {
            return Ok(common);
        }
        let majority = 2 * count > all;
        let odd = lens.iter().filter(|&&(_, len)| len != common || !majority);
        faults.extend(odd.map(|&(source, _)| (source, Fault::Length)));
        let longer: usize = holders_by_len
            .range(common + 1..)
            .map(|(_, h)| h.len())
            .sum();
        if self.strict || !majority || count < self.scheme.threshold() + longer {
            return Err(ForeignError::Lengths.into());
        }
        Ok(common)
    }

    /// Recovers one chunk. Returns its length, and whether a spare share confirmed it.
    fn solve(
        &self,
        buffers: &mut Buffers<'a>,
        lens: &[(usize, usize)],
        faults: &mut Faults,
    ) -> Result<(usize, bool)> {
        let len = self.common_len(lens, faults)?;
        let holder = |source: usize| self.sources[source].holder;
        let column = |source: usize| &buffers.columns[source][..len];
        let present: Vec<usize> = lens.iter().filter(|l| l.1 == len).map(|l| l.0).collect();
        let agree =
            |copies: &&[usize]| (copies[1..].iter()).all(|&c| same(column(c), column(copies[0])));
        let copies = present.chunk_by(|&a, &b| holder(a) == holder(b));
        let (agreed, disputed): (Vec<_>, Vec<_>) = copies.partition(agree);
        let disputed = disputed.concat();
        let holders: Vec<usize> = agreed.iter().map(|copies| holder(copies[0])).collect();
        let shares: Vec<&[u8]> = agreed.iter().map(|copies| column(copies[0])).collect();
        let (have, needed) = (holders.len(), self.scheme.threshold());
        let conflicts = || disputed.iter().map(|&source| (source, Fault::Conflict));
        if have < needed {
            faults.extend(conflicts());
            return Err(match self.strict {
                true => ForeignError::NeedThreshold.into(),
                false => ForeignError::TooFewShares { have, needed }.into(),
            });
        }

        let secret = &mut buffers.secret[..len];
        let mut verified = have > needed;
        let findings = if disputed.is_empty() {
            let plan = match buffers
                .plan
                .take()
                .filter(|(planned, _)| *planned == holders)
            {
                Some((_, plan)) => plan,
                None => self.scheme.recoverer(&holders, &[])?,
            };
            let (_, plan) = buffers.plan.insert((holders, plan));
            plan.recover(&shares, &[], secret).map_err(disagree)?
        } else {
            // The other shares say what belongs at a disputed point.
            let rebuilt = self.rebuild(&holders, &shares, secret);
            let (findings, truth) = rebuilt.inspect_err(|_| faults.extend(conflicts()))?;
            let is_wrong = |source: &&usize| !same(column(**source), &truth[holder(**source) - 1]);
            let wrong: Vec<&usize> = disputed.iter().filter(is_wrong).collect();
            verified |= wrong.len() < disputed.len();
            if !verified {
                faults.extend(conflicts());
                return Err(ForeignError::Inconsistent.into());
            }
            faults.extend(wrong.into_iter().map(|&source| (source, Fault::Wrong)));
            findings
        };
        let lied = present
            .iter()
            .filter(|&&source| findings.liars().contains(&holder(source)));
        faults.extend(lied.map(|&source| (source, Fault::Wrong)));
        Ok((len, verified))
    }

    fn rebuild(
        &self,
        holders: &[usize],
        shares: &[&[u8]],
        secret: &mut [u8],
    ) -> Result<(Findings, Vec<Wiped>)> {
        let mut truth: Vec<_> = (0..self.scheme.holders())
            .map(|_| Wiped::zeroed(secret.len()))
            .collect();
        let mut all: Vec<&mut [u8]> = truth.iter_mut().map(|share| &mut share[..]).collect();
        let rebuilder = self.scheme.rebuilder(holders, &[])?;
        let findings = rebuilder
            .rebuild(shares, &[], secret, &mut all)
            .map_err(disagree)?;
        Ok((findings, truth))
    }
}

fn disagree(error: shamir_mod::Error) -> Error {
    match error {
        shamir_mod::Error::Inconsistent => ForeignError::Inconsistent.into(),
        other => other.into(),
    }
}
