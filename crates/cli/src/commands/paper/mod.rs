//! `kit` and `sheets`, and what they do alike.

mod companions;
mod kit;
mod proof;
mod sheets;

pub(crate) use kit::kit;
pub(crate) use sheets::sheets;

use std::path::PathBuf;

use paper::SheetOptions;
use share_set::Printout;

use crate::args::{Paper, Printing};
use crate::output::name::Name;
use crate::ui::entry::Entry;
use crate::ui::failure::{Failure, Result};
use crate::ui::session::Session;

fn options(args: &Printing) -> Result<SheetOptions> {
    let options = SheetOptions::new().paper(match args.paper {
        Paper::A4 => paper::Paper::A4,
        Paper::Letter => paper::Paper::Letter,
    });
    let options = options.version(env!("CARGO_PKG_VERSION"));
    let titled = options.title(args.title.as_deref().unwrap_or_default());
    titled.map_err(|error| Failure::usage(error.to_string()))
}

fn sheet_path(args: &Printing, name: &Name, holder: usize) -> PathBuf {
    args.output.join(name.with(format!(".{holder}.pdf")))
}

/// Records the sheets that were `written`, and warns of what their owner may not think of.
fn record(written: &[Entry], printout: &Printout, pages: usize, session: &mut Session) {
    let is_whole = printout.numbered_lines().is_some();
    session.set_facts(printout.set());
    session.written_fact(written);
    session.fact("pages", pages);
    session.fact("public_file_printed", is_whole);
    if !is_whole {
        session.warn(format!(
            "the public file must be kept too: a sheet has room for a secret of {} KiB, so these hold their share alone",
            Printout::MAX_SECRET_LEN >> 10
        ));
    }
    session.warn("printers keep copies of what they print: use your own, by cable, and not an office's or a shop's");
}
