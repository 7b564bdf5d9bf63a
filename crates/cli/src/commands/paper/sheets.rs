//! `sheets`: a printable PDF for each short share.

use paper::Sheets;
use share_set::{Piece, Printout, Problem, Report};

use super::companions::Companions;
use super::{options, record, sheet_path};
use crate::args;
use crate::input::given::Given;
use crate::input::survey::Survey;
use crate::output::destinations::Destinations;
use crate::output::name::Name;
use crate::output::new_set::commit_pieces;
use crate::output::{self, Content, Output};
use crate::ui::entry::Entry;
use crate::ui::failure::{Failure, Result};
use crate::ui::session::Session;
use crate::ui::words::counted;

pub(crate) fn sheets(args: &args::Sheets, session: &mut Session) -> Result<()> {
    let printing = &args.printing;
    let (name, mut options) = (Name::chosen(args.name.as_deref())?, options(printing)?);
    let mut companions = Companions::new(printing.page.as_deref(), session)?;
    let printout = checked(args, session)?;
    session.set_facts(printout.set());

    let name = name.unwrap_or_else(|| Name::of_set(session));
    output::create_directory(&printing.output)?;
    let mut destinations = Destinations::new(session);
    for share in printout.shares() {
        destinations.claim(&sheet_path(printing, &name, share.index()), Content::Binary)?;
    }
    // Scripts count on finding nothing here but the PDFs, so the program's own page is left out.
    if printing.page.is_some() {
        companions.claim(&printing.output, &mut destinations)?;
        options = companions.named_on(options);
    }
    let (sheets, mut pieces) = (Sheets::new(&printout, &options), Vec::new());
    for (holder, pdf) in sheets.pdfs() {
        let sheet = Output::holding(&sheet_path(printing, &name, holder), &pdf)?;
        pieces.push((Piece::Share(holder), sheet.into()));
    }
    let mut written = commit_pieces(pieces, companions.write()?, Some(printout.set()), session)?;
    written.retain(|entry| entry.piece.is_some());
    record(&written, &printout, sheets.pages(), session);
    tell(&written, &printout, sheets.pages(), session);
    session.say(match printing.page.is_some() {
        true => "Keep recover.html and format.md, which are beside the PDFs, with each sheet.",
        false => "These sheets send an heir to this program. For recovery in a browser, give --page recover.html.",
    });
    session.say("Each PDF is as secret as its share. Try a recovery from the paper, then delete the PDFs and the share files.");
    Ok(())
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
    let heading = format!(
        "Wrote {} of {}:",
        counted(written.len(), "sheet"),
        counted(pages, "page")
    );
    session.say_written(heading, written);
    session.say(format!(
        "\nRecovery needs any {} of the set's {}{}.",
        set.threshold(),
        counted(set.holders(), "sheet"),
        if is_whole { "" } else { " and the public file" },
    ));
}
