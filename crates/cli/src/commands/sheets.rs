//! `sheets`: a printable PDF for each short share.

use paper::{SheetOptions, Sheets};
use share_set::{Piece, Printout, Problem, Report};

use crate::args::{self, Paper};
use crate::input::given::Given;
use crate::input::survey::Survey;
use crate::output::destinations::Destinations;
use crate::output::name::Name;
use crate::output::new_set::commit_pieces;
use crate::output::{self, Content, Output};
use crate::ui::entry::Entry;
use crate::ui::failure::{Failure, Result};
use crate::ui::session::Session;
use crate::ui::words::{counted, shown};

pub(crate) fn sheets(args: &args::Sheets, session: &mut Session) -> Result<()> {
    let (name, options) = (Name::chosen(args.name.as_deref())?, options(args)?);
    let printout = checked(args, session)?;
    session.set_facts(printout.set());

    let name = name.unwrap_or_else(|| Name::of_set(session));
    let path = |holder| args.output.join(name.with(format!(".{holder}.pdf")));
    output::create_directory(&args.output)?;
    let mut destinations = Destinations::new(session);
    for share in printout.shares() {
        destinations.claim(&path(share.index()), Content::Binary)?;
    }
    let (sheets, mut outputs) = (Sheets::new(&printout, &options), Vec::new());
    for (holder, pdf) in sheets.pdfs() {
        let mut output = Output::create(&path(holder), Content::Binary)?;
        output.write_whole(&pdf)?;
        outputs.push((Piece::Share(holder), output.into()));
    }
    let written = commit_pieces(outputs, Some(printout.set()), session)?;
    tell(&written, &printout, sheets.pages(), session);
    Ok(())
}

fn options(args: &args::Sheets) -> Result<SheetOptions> {
    let options = SheetOptions::new().paper(match args.paper {
        Paper::A4 => paper::Paper::A4,
        Paper::Letter => paper::Paper::Letter,
    });
    let titled = options.title(args.title.as_deref().unwrap_or_default());
    titled.map_err(|error| Failure::usage(error.to_string()))
}

/// Reads the inputs, and refuses them unless every holder whose line was given gets a sheet.
fn checked(args: &args::Sheets, session: &mut Session) -> Result<Printout> {
    let mut given = Given::gather(&args.from, Survey::default(), session)?;
    let outcome = given.open_to_check(session)?.printout();
    let reports = outcome.reports.clone();
    let printout = given.conclude(outcome, session)?;

    let shares = printout.shares();
    let is_left_out = |report: &Report| {
        let is_refused = |problem| matches!(problem, &(Problem::WrongLine | Problem::Mistyped(_)));
        report.problems().iter().any(is_refused)
            && match report.piece() {
                Some(Piece::Share(holder)) => shares.iter().all(|share| share.index() != holder),
                Some(Piece::Public) => false,
                None => shares.len() < printout.set().holders(),
            }
    };
    let left_out = (0..reports.len()).filter(|&input| is_left_out(&reports[input]));
    let left_out = Vec::from_iter(left_out);
    if !left_out.is_empty() {
        let names = given.names(&left_out, session);
        let failure = Failure::new(format!("the public file does not confirm {names}"));
        return Err(failure.hint("No sheet was written. Correct that, or leave it out."));
    }
    if shares.is_empty() {
        let failure = Failure::new("no share was given with the public file");
        return Err(failure.hint("Add the shares to be printed, or - to type them."));
    }
    Ok(printout)
}

fn tell(written: &[Entry], printout: &Printout, pages: usize, session: &mut Session) {
    let (set, is_whole) = (printout.set(), printout.numbered_lines().is_some());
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
    session.say(format!(
        "Wrote {} of {}:",
        counted(written.len(), "sheet"),
        counted(pages, "page")
    ));
    for entry in written {
        session.say(format!("  {}", shown(&entry.path)));
    }
    session.say(format!(
        "\nRecovery needs any {} of the set's {}{}.\n\
         Keep recover.html and format.md, which come with this program, with each sheet.\n\
         Each PDF is as secret as its share. Try a recovery from the paper, then delete the PDFs.",
        set.threshold(),
        counted(set.holders(), "sheet"),
        if is_whole { "" } else { " and the public file" },
    ));
}
