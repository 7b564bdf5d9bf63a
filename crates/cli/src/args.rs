//! The command line's definition. It needs only `clap`, so that manual pages and shell
//! completions can be generated from this file alone.

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use clap::{Arg, Args, Parser, Subcommand, ValueEnum};

const AFTER_HELP: &str = "\
Examples:
  shamir-mod split keys.tar -t 3 -n 5 -o shares
  shamir-mod combine shares -o keys.tar
  shamir-mod kit wallet.key -t 3 -n 5 -o kit
  shamir-mod split backup.tar -t 2 --spread --site /mnt/usb --site nas:backups --site b2:bucket

Exit status:
  0  done, with any damage named on standard error
  1  could not be done, or verify found damage
  2  wrong usage";

/// Split a file into shares, of which any T recover it and fewer reveal nothing
#[derive(Debug, Parser)]
#[command(name = "shamir-mod", version, after_help = AFTER_HELP)]
pub(crate) struct Cli {
    #[command(subcommand)]
    pub(crate) command: Command,
    #[command(flatten)]
    pub(crate) global: Global,
}

#[derive(Clone, Copy, Debug, Default, Args)]
#[command(next_help_heading = "Options of every command")]
pub(crate) struct Global {
    /// Print one JSON object on standard output, on failure too
    #[arg(long, global = true)]
    pub(crate) json: bool,
    /// Replace existing files, but never an input
    #[arg(long, global = true)]
    pub(crate) force: bool,
    /// Print only warnings and errors
    #[arg(short, long, global = true)]
    pub(crate) quiet: bool,
    /// Work on at most N threads [default: one for each core]
    #[arg(long, global = true, value_name = "N")]
    pub(crate) threads: Option<NonZeroUsize>,
    /// Give up on an input or a site that is silent this long; 0 never does [default: 60 for
    /// rclone remotes, and never for the rest]
    #[arg(long, global = true, value_name = "SECONDS", value_parser = seconds)]
    pub(crate) timeout: Option<Duration>,
}

/// No limit is the longest one.
fn seconds(text: &str) -> Result<Duration, &'static str> {
    match text.parse().map(Duration::try_from_secs_f64) {
        Ok(Ok(Duration::ZERO)) => Ok(Duration::MAX),
        Ok(Ok(time)) => Ok(time),
        _ => Err("give a number of seconds, or 0 for no limit"),
    }
}

#[derive(Debug, Subcommand)]
pub(crate) enum Command {
    /// Split a file into N shares and a public file
    ///
    /// Writes NAME.1.share to NAME.N.share and, for most codes, NAME.public. Recovery needs any T
    /// shares and the public file, so keep several copies of the public file. With --spread, any T
    /// files suffice by themselves. With --site, each share goes to a directory or an rclone remote
    /// of its own.
    #[command(after_help = "To put a key or a password on paper, use shamir-mod kit.")]
    Split(Split),
    /// Make printable sheets of a key or a password, and all that an heir needs to open them
    ///
    /// Writes NAME.1.pdf to NAME.N.pdf, the page recover.html that recovers from photographs of
    /// any T of them, format.md, and README.txt, which says what to do next. No share file is
    /// written, and the secret is first recovered from what the sheets say. Past 8 KiB it also
    /// writes NAME.public, which must be kept. A typed secret is one line, and is asked for twice.
    Kit(Kit),
    /// Recover the secret from enough shares
    ///
    /// Files are recognised by content, in any order and under any name. If a set of short shares
    /// lacks some and standard input is a terminal, they are asked for without echo.
    Combine(Combine),
    /// Check every byte of each file, and that a quorum opens
    ///
    /// A file can be checked by itself. Given a quorum, the set is also opened in memory, and all
    /// spare files must agree with it.
    ///
    /// Another tool's shares have no check of their own. With --format they are checked against
    /// each other, which takes a spare one. No secret is written.
    Verify(Verify),
    /// Say what each file is, and what else recovery needs
    ///
    /// Reads headers only. Use verify to check the rest. With sites and no name, lists their sets.
    Inspect(Inspect),
    /// Rebuild the lost and damaged files of a set, byte for byte
    ///
    /// The other holders keep their shares. A file that is not given counts as lost. With sites and
    /// no -o, each file is mended at its site, and an empty site takes over a lost share.
    Repair(Repair),
    /// Turn a quorum into a new set, with the secret never on disk
    ///
    /// Old and new files do not mix, but a quorum of the old ones still recovers the secret.
    Reshare(Reshare),
    /// Make a printable PDF for each share of a short set
    ///
    /// Give the public file and any of the shares. NAME.I.pdf holds share I and, for a secret of
    /// up to 8 KiB, the public file, as QR codes and as text, with instructions. Any T sheets
    /// recover the secret. A PDF is as secret as its share, and printers keep copies. To go
    /// from a secret to sheets in one step, use kit.
    Sheets(Sheets),
}

#[derive(Debug, Args)]
pub(crate) struct Split {
    /// The secret, or - for standard input
    #[arg(value_name = "FILE")]
    pub(crate) file: PathBuf,
    #[command(flatten)]
    pub(crate) new: NewSet,
    /// Write another tool's shares, which have no integrity check
    #[arg(long, conflicts_with_all = ["code", "local_repair", "short", "spread", "sealed", "armor", "public_to", "site", "sites"])]
    pub(crate) format: Option<Format>,
}

#[derive(Debug, Args)]
pub(crate) struct NewSet {
    /// How many shares recover the secret
    #[arg(short, long, value_name = "T")]
    pub(crate) threshold: usize,
    /// How many shares to make, at most 1000 [default: one for each site]
    #[arg(short = 'n', long, value_name = "N", required_unless_present_any = SITES)]
    pub(crate) holders: Option<usize>,
    #[command(flatten)]
    pub(crate) to: Sites,
    /// The directory to write to, created if need be [default for split: the current one]
    #[arg(short, long, value_name = "DIR", conflicts_with_all = SITES)]
    pub(crate) output: Option<PathBuf>,
    /// What the files' names start with [default: the input's name, or "secret"]
    #[arg(long)]
    pub(crate) name: Option<OsString>,
    /// Send a share to this file or pipe instead; give it once for each holder, in order
    #[arg(long, value_name = "PATH", conflicts_with_all = SITES)]
    pub(crate) share_to: Vec<PathBuf>,
    /// Send the public file to this file or pipe instead
    #[arg(long, value_name = "PATH", conflicts_with_all = SITES)]
    pub(crate) public_to: Option<PathBuf>,
    /// The code [default: rs, or gevenodd with --local-repair]
    #[arg(long)]
    pub(crate) code: Option<Code>,
    /// Let each file mend a little damage by itself, for at most 25% more in a large one
    #[arg(long)]
    pub(crate) local_repair: bool,
    /// Make each share one line of text, and encrypt the secret into the public file
    #[arg(long)]
    pub(crate) short: bool,
    /// Give each holder one file of about 1/T of the secret, encrypted, and make no public file
    #[arg(long)]
    pub(crate) spread: bool,
    /// Throw the signing key away: nobody can forge the set, and nobody can repair it
    #[arg(long)]
    pub(crate) sealed: bool,
    /// Write every file as text, which survives mail and the clipboard
    #[arg(long)]
    pub(crate) armor: bool,
}

#[derive(Debug, Args)]
pub(crate) struct Paths {
    /// Files, pipes, directories of them, or - for standard input
    #[arg(value_name = "PATH", required = true)]
    pub(crate) paths: Vec<PathBuf>,
    /// Use this set only, named by at least 32 hex digits of its fingerprint
    #[arg(long, value_name = "FINGERPRINT")]
    pub(crate) set: Option<String>,
}

const SITES: [&str; 2] = ["site", "sites"];
const FROM_SITES: [&str; 2] = ["from_site", "from_sites"];

#[derive(Debug, Args)]
pub(crate) struct Sites {
    /// A directory or an rclone remote, such as nas:backups, that keeps one share; give it once for
    /// each site
    #[arg(long, value_name = "PLACE")]
    pub(crate) site: Vec<OsString>,
    /// A file that lists the sites, one on each line
    #[arg(long, value_name = "FILE", conflicts_with = "site")]
    pub(crate) sites: Option<PathBuf>,
}

fn optional_with(sites: [&'static str; 2]) -> impl FnOnce(Arg) -> Arg {
    move |paths| paths.required(false).required_unless_present_any(sites)
}

#[derive(Debug, Args)]
#[command(mut_arg("paths", optional_with(SITES)))]
pub(crate) struct Inspect {
    #[command(flatten)]
    pub(crate) from: Paths,
    #[command(flatten)]
    pub(crate) at: Sites,
    /// What the files' names at the sites start with [default: anything]
    #[arg(long)]
    pub(crate) name: Option<OsString>,
}

#[derive(Debug, Args)]
#[command(mut_arg("paths", optional_with(SITES)))]
pub(crate) struct Verify {
    #[command(flatten)]
    pub(crate) from: Paths,
    #[command(flatten)]
    pub(crate) at: Sites,
    /// What the files' names at the sites start with [default: the only name there]
    #[arg(long)]
    pub(crate) name: Option<OsString>,
    /// Check another tool's shares against each other
    #[arg(long, conflicts_with_all = ["set", "site", "sites"])]
    pub(crate) format: Option<Format>,
    /// The threshold of those shares, unless their text states it
    #[arg(short, long, value_name = "T", requires = "format")]
    pub(crate) threshold: Option<NonZeroUsize>,
}

#[derive(Debug, Args)]
#[command(mut_arg("paths", optional_with(SITES)))]
pub(crate) struct Combine {
    #[command(flatten)]
    pub(crate) from: Paths,
    #[command(flatten)]
    pub(crate) at: Sites,
    /// What the files' names at the sites start with [default: the only name there]
    #[arg(long)]
    pub(crate) name: Option<OsString>,
    /// Where to write the secret [default: -, standard output]
    #[arg(short, long, value_name = "FILE")]
    pub(crate) output: Option<PathBuf>,
    /// Write zeros for what is past recovery, list those bytes, keep the output and exit 1
    #[arg(long)]
    pub(crate) keep_going: bool,
    /// Read another tool's shares
    #[arg(long, conflicts_with_all = ["set", "site", "sites", "keep_going"])]
    pub(crate) format: Option<Format>,
    /// The threshold of those shares, so that spare ones can check and correct the rest
    #[arg(short, long, value_name = "T", requires = "format")]
    pub(crate) threshold: Option<NonZeroUsize>,
}

#[derive(Debug, Args)]
#[command(mut_arg("paths", optional_with(SITES)))]
pub(crate) struct Repair {
    #[command(flatten)]
    pub(crate) from: Paths,
    #[command(flatten)]
    pub(crate) at: Sites,
    /// The directory to write to, created if need be [default with sites: mend them in place]
    #[arg(short, long, value_name = "DIR", required_unless_present_any = SITES)]
    pub(crate) output: Option<PathBuf>,
    /// Rebuild only share I, or with "public" the public file; may be repeated. Empty sites take
    /// these shares in order
    #[arg(long, value_name = "I", value_parser = piece, value_delimiter = ',')]
    pub(crate) share: Vec<Wanted>,
    /// Write the files as text, as split --armor does
    #[arg(long)]
    pub(crate) armor: bool,
    /// What the files' names start with [default: as in the files given]
    #[arg(long)]
    pub(crate) name: Option<OsString>,
}

#[derive(Debug, Args)]
#[command(mut_arg("paths", optional_with(FROM_SITES)))]
pub(crate) struct Reshare {
    #[command(flatten)]
    pub(crate) from: Paths,
    /// A site of the old set; give it once for each
    #[arg(long, value_name = "PLACE")]
    pub(crate) from_site: Vec<OsString>,
    /// A file that lists those sites, one on each line
    #[arg(long, value_name = "FILE", conflicts_with = "from_site")]
    pub(crate) from_sites: Option<PathBuf>,
    /// What the old files' names at those sites start with [default: --name, or the only name there]
    #[arg(long, value_name = "NAME")]
    pub(crate) from_name: Option<OsString>,
    #[command(flatten)]
    pub(crate) new: NewSet,
    /// Read another tool's shares
    #[arg(long, conflicts_with_all = ["set", "from_site", "from_sites"])]
    pub(crate) format: Option<Format>,
    /// The threshold of those shares, so that spare ones can check and correct the rest
    #[arg(long, value_name = "T", requires = "format")]
    pub(crate) from_threshold: Option<NonZeroUsize>,
}

#[derive(Debug, Args)]
pub(crate) struct Kit {
    /// The secret, or - for standard input
    #[arg(value_name = "FILE")]
    pub(crate) file: PathBuf,
    /// How many sheets recover the secret
    #[arg(short, long, value_name = "T")]
    pub(crate) threshold: usize,
    /// How many sheets to make, at most 1000
    #[arg(short = 'n', long, value_name = "N")]
    pub(crate) holders: usize,
    #[command(flatten)]
    pub(crate) printing: Printing,
    /// What the files' names start with [default: the input's name, or "secret"]
    #[arg(long)]
    pub(crate) name: Option<OsString>,
}

#[derive(Debug, Args)]
pub(crate) struct Sheets {
    #[command(flatten)]
    pub(crate) from: Paths,
    #[command(flatten)]
    pub(crate) printing: Printing,
    /// What the files' names start with [default: as in the files given]
    #[arg(long)]
    pub(crate) name: Option<OsString>,
}

#[derive(Debug, Args)]
pub(crate) struct Printing {
    /// The directory to write to, created if need be
    #[arg(short, long, value_name = "DIR")]
    pub(crate) output: PathBuf,
    /// The size of the paper
    #[arg(long, default_value = "a4", ignore_case = true)]
    pub(crate) paper: Paper,
    /// A heading for each sheet, of at most 120 Latin, Greek or Cyrillic characters
    #[arg(long, value_name = "TEXT")]
    pub(crate) title: Option<String>,
    /// The recovery page, recover.html, to go with the sheets [default for kit: this program's, if it has one]
    #[arg(long, value_name = "FILE")]
    pub(crate) page: Option<PathBuf>,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
pub(crate) enum Paper {
    A4,
    Letter,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Wanted {
    Share(NonZeroUsize),
    Public,
}

fn piece(text: &str) -> Result<Wanted, &'static str> {
    match text {
        "public" => Ok(Wanted::Public),
        _ => text
            .parse()
            .map(Wanted::Share)
            .or(Err("give a number from 1, or \"public\"")),
    }
}

#[derive(Clone, Copy, Debug, ValueEnum)]
pub(crate) enum Code {
    /// Random shares and public Reed-Solomon parities
    Rs,
    /// The same over generalized EVENODD, with XORs only
    Gevenodd,
    /// The same over generalized row-diagonal parity, with one public column fewer
    Grdp,
    /// The classic scheme over a Blaum-Roth code; no public file
    Br,
    /// Shamir's own scheme; no public file
    Classic,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(crate) enum Format {
    /// gfsplit and gfcombine: raw bytes in NAME.001 to NAME.255
    Gfshare,
    /// HashiCorp Vault, OpenBao and npm's shamir-secret-sharing: base64 or hex, one share a line
    Vault,
}
