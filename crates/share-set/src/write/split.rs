//! Making a set.

use std::io::{Read, Write};
use std::sync::Mutex;

use ed25519_dalek::SigningKey;
use shamir_mod::Dealer;
use shamir_mod::rand_core::Rng;
use wiped::Wiped;
use zeroize::Zeroizing;

use crate::error::{Error, Result};
use crate::format::crypto::cipher::TAG_LEN;
use crate::format::crypto::signature::PublicKey;
use crate::format::info::{SEED_LEN, SetInfo};
use crate::format::keys::Keys;
use crate::format::spread::{Extender, Spread};
use crate::io::run::Run;
use crate::io::stack::{primitive, try_scrubbed};
use crate::io::stream::Stream;
use crate::io::workers::{Halt, Ticket, drive, lock};
use crate::text::line::ShareLine;
use crate::write::grid::{Grid, Outputs};
use crate::write::options::SplitOptions;

const INPUT_GATE: usize = 0;

/// A set that has been made.
#[derive(Debug)]
pub struct Dealt {
    set: SetInfo,
    secret_len: u64,
    lines: Vec<ShareLine>,
}

impl Dealt {
    /// The set's parameters and fingerprint.
    pub fn set(&self) -> &SetInfo {
        &self.set
    }

    /// How many bytes the secret had.
    pub fn secret_len(&self) -> u64 {
        self.secret_len
    }

    /// The shares in order, if they are short. Otherwise there are none here.
    pub fn lines(&self) -> &[ShareLine] {
        &self.lines
    }
}

/// Reads `secret` to its end and writes a new set, one output for each of
/// [`SplitOptions::files`].
///
/// Reads and writes are large, so buffering only adds copies that nobody wipes. The outputs are
/// flushed and left open.
///
/// # Errors
///
/// Bad options are refused before anything is read or written. After any other error the outputs
/// are incomplete, and should be discarded.
pub fn split<R: Read + Send, W: Write + Send>(
    secret: R,
    options: &SplitOptions,
    outputs: &mut [W],
    run: Run<'_>,
) -> Result<Dealt> {
    try_scrubbed(|| deal(secret, options, outputs, run))
}

fn deal<R: Read + Send, W: Write + Send>(
    secret: R,
    options: &SplitOptions,
    outputs: &mut [W],
    run: Run<'_>,
) -> Result<Dealt> {
    let files = options.files()?;
    if outputs.len() != files.len() {
        return Err(Error::OutputCount {
            given: outputs.len(),
            needed: files.len(),
        });
    }
    let mut rng = run.rng()?;
    let mut seed = Zeroizing::new([0; SEED_LEN]);
    rng.fill_bytes(&mut *seed);
    let key = primitive(|| SigningKey::from_bytes(&seed));
    let mut stream =
        Stream::new(seed[..if options.is_sealed() { 0 } else { SEED_LEN }].chain(secret));

    let (mut params, mut scheme) = options.plan(None)?;
    let first = stream.peek(params.chunk).len();
    if let Some(error) = stream.take_error() {
        return Err(Error::ReadSecret(error));
    }
    if first < params.chunk {
        (params, scheme) = options.plan(Some(first))?;
    }
    let public = PublicKey::new(key.verifying_key()).expect("a seed gives no key of small order");
    let set = SetInfo::new(params, &scheme, public);
    let outputs = Outputs::new(files.into_iter().zip(outputs), options.is_armored());
    let keys = set
        .has_key_record()
        .then(|| try_scrubbed(|| Keys::deal(&set, &mut rng)))
        .transpose()?;
    let encoder = match (&keys, Spread::of(&set)?) {
        (None, _) => Encoder::Shares(set.scheme().dealer()),
        (Some(keys), None) => Encoder::Short(keys),
        (Some(keys), Some(spread)) => Encoder::Spread(keys, spread.extender()?),
    };
    let input = Mutex::new((stream, 0));
    Splitter {
        set: &set,
        key,
        encoder,
        input,
        outputs,
        run,
    }
    .finish(keys.as_ref())
}

enum Encoder<'a> {
    Shares(Dealer<'a>),
    Short(&'a Keys),
    Spread(&'a Keys, Extender),
}

struct Splitter<'a> {
    set: &'a SetInfo,
    key: SigningKey,
    encoder: Encoder<'a>,
    /// The stream, and how much of the secret it has given.
    input: Mutex<(Stream<'a>, u64)>,
    outputs: Outputs<'a>,
    run: Run<'a>,
}

impl Splitter<'_> {
    fn finish(self, keys: Option<&Keys>) -> Result<Dealt> {
        let set = self.set;
        self.outputs.start(set, &self.key, keys)?;
        drive(
            1 + self.outputs.gates(),
            self.run
                .workers_holding(set.footprint(set.columns()), set.holders()),
            || {
                (
                    Wiped::staggered(set.shape().padded_len(set.chunk_size()), 0, 0),
                    Grid::new(set),
                )
            },
            |(plain, grid), ticket| self.step(ticket, plain, grid),
        )?;
        self.outputs.flush()?;
        Ok(Dealt {
            set: set.clone(),
            secret_len: lock(&self.input).1,
            lines: Keys::short_shares(keys, set),
        })
    }

    fn step(
        &self,
        ticket: &Ticket<'_, Error>,
        plain: &mut [u8],
        grid: &mut Grid,
    ) -> Result<(), Halt<Error>> {
        let shape = self.set.shape();
        ticket.wait(INPUT_GATE)?;
        let length = self.read(ticket.chunk, &mut plain[..shape.chunk])?;
        let pass = |now: bool| (now && !shape.is_last(length)).then(|| ticket.pass(INPUT_GATE));
        let in_order = self.run.draws_in_order() && !self.set.has_key_record();
        pass(!in_order);
        let plain = &mut plain[..shape.padded_len(length)];
        plain[length..].fill(0);
        self.encode(ticket.chunk, plain, length, grid)?;
        pass(in_order);
        self.outputs
            .write(ticket, INPUT_GATE + 1, grid, length, &self.key)?;
        if shape.is_last(length) {
            Err(Halt::Last)
        } else {
            Ok(())
        }
    }

    fn read(&self, chunk: u64, plain: &mut [u8]) -> Result<usize> {
        let (stream, done) = &mut *lock(&self.input);
        let length = stream.fill(plain);
        if let Some(error) = stream.take_error() {
            return Err(Error::ReadSecret(error));
        }
        *done += (length - if chunk == 0 { self.set.seed_len() } else { 0 }) as u64;
        self.run.report(*done);
        Ok(length)
    }

    fn encode(&self, chunk: u64, plain: &mut [u8], length: usize, grid: &mut Grid) -> Result<()> {
        let (mut shares, mut public) = grid.bodies_mut(length);
        match &self.encoder {
            Encoder::Shares(dealer) => {
                dealer.deal(plain, &mut self.run.rng()?, &mut shares, &mut public)?
            }
            Encoder::Short(keys) => keys.encrypt(chunk, Some(&plain[..length]), public[0]),
            Encoder::Spread(keys, extender) => {
                keys.encrypt(chunk, None, &mut plain[..length + TAG_LEN]);
                extender.extend(plain, &mut shares)?;
            }
        }
        Ok(())
    }
}
