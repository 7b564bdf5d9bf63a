//! `repair`: the lost and damaged files of a set, byte for byte.

mod in_place;
mod plan;

use std::collections::BTreeSet;

use share_set::{Error, Inputs, Piece, SetInfo, ShareLine, Status};

use crate::args::{Repair, Wanted};
use crate::input::given::Given;
use crate::input::survey::Survey;
use crate::output::destinations::Destinations;
use crate::output::name::Name;
use crate::output::new_set::commit_pieces;
use crate::output::{self, Content, Copies, Output};
use crate::ui::console::working;
use crate::ui::entry::Entry;
use crate::ui::failure::Result;
use crate::ui::session::Session;
use crate::ui::words::counted;

pub(crate) fn repair(args: &Repair, session: &mut Session) -> Result<()> {
    let name = Name::chosen(args.name.as_deref())?;
    let survey = Survey::of_one_name(&args.at, args.name.as_deref(), session)?;
    let mut given = Given::gather(&args.from, survey, session)?;
    let (mut inputs, set) = given.open_quorum(session)?;
    session.set_facts(&set);
    if set.is_sealed() {
        return Err(Error::Sealed.into());
    }
    let wanted = named(&args.share, &set)?;
    let Some(directory) = &args.output else {
        return in_place::mend((given, inputs, set), &wanted, args.armor, session);
    };
    let name = name.unwrap_or_else(|| Name::of_set(session));
    let path = |piece| directory.join(name.file(piece));
    let claim = |pieces: &BTreeSet<Piece>, session: &Session| {
        let mut destinations = Destinations::new(session);
        pieces
            .iter()
            .try_for_each(|&piece| destinations.claim(&path(piece), Content::Binary))
    };

    // Damage shows only in reading. Files are read twice, so that only what is needed is written.
    // From pipes, every piece is written and the unneeded ones are dropped.
    let mut wanted = BTreeSet::from_iter(wanted);
    let undecided = wanted.is_empty() && !given.can_reopen();
    if undecided {
        wanted = set.pieces().into_iter().collect();
        given.fetch_all(session);
    } else if wanted.is_empty() {
        given.fetch_all(session);
        let total = given.secret_len(&inputs);
        let reports = working(session.options, "Checking", total, |run| inputs.verify(run));
        given.absorb(&reports, session);
        wanted = lacking(&set, session);
        if wanted.is_empty() {
            tell(&[], session);
            return Ok(());
        }
        inputs = given.reopen(&set, session)?;
    } else {
        given.fetch_quorum(&mut inputs, &set, session);
    }
    output::create_directory(directory)?;
    if !undecided {
        claim(&wanted, session)?;
    }

    let is_file = |piece: &&Piece| !set.is_short() || **piece == Piece::Public;
    let start = |&piece: &Piece| Ok((piece, Copies::from(Output::create_file(&path(piece))?)));
    let mut outputs = wanted
        .iter()
        .filter(is_file)
        .map(start)
        .collect::<Result<Vec<_>>>()?;
    let lines = rebuild(&given, inputs, &mut outputs, args.armor, session)?;
    if undecided {
        wanted = lacking(&set, session);
        outputs.retain(|(piece, _)| wanted.contains(piece));
        claim(&wanted, session)?;
    }
    for line in lines
        .iter()
        .filter(|line| wanted.contains(&Piece::Share(line.index())))
    {
        let (piece, mut output) = start(&Piece::Share(line.index()))?;
        output.write_line(&line.to_text())?;
        outputs.push((piece, output));
    }
    outputs.sort_by_key(|&(piece, _)| piece);
    tell(
        &commit_pieces(outputs, Vec::new(), Some(&set), session)?,
        session,
    );
    Ok(())
}

/// Writes the files, and gives the shares that are lines.
fn rebuild(
    given: &Given,
    inputs: Inputs<'_>,
    outputs: &mut [(Piece, Copies)],
    armor: bool,
    session: &mut Session,
) -> Result<Vec<ShareLine>> {
    let total = given.secret_len(&inputs);
    let outcome = working(session.options, "Repairing", total, |run| match armor {
        true => inputs.repair_armored(outputs, run),
        false => inputs.repair(outputs, run),
    });
    given.conclude(outcome, session)
}

/// The pieces asked for with `--share`, in order.
fn named(wanted: &[Wanted], set: &SetInfo) -> Result<Vec<Piece>> {
    let pieces = set.pieces();
    let piece = |wanted: &Wanted| {
        let piece = match wanted {
            Wanted::Share(holder) => Piece::Share(holder.get()),
            Wanted::Public => Piece::Public,
        };
        if pieces.contains(&piece) {
            Ok(piece)
        } else {
            Err(Error::NoSuchPiece { piece }.into())
        }
    };
    let (mut named, mut seen) = (
        wanted.iter().map(piece).collect::<Result<Vec<_>>>()?,
        BTreeSet::new(),
    );
    named.retain(|&piece| seen.insert(piece));
    Ok(named)
}

/// The pieces of which no intact copy was given.
fn lacking(set: &SetInfo, session: &Session) -> BTreeSet<Piece> {
    // Numbered lines stand for the public file, but are no copy of it.
    let is_printed = |entry: &Entry| entry.piece == Some(Piece::Public) && entry.line.is_some();
    let intact =
        (session.files.iter()).filter(|entry| entry.status == Status::Ok && !is_printed(entry));
    let intact: BTreeSet<Piece> = intact.filter_map(|entry| entry.piece).collect();
    set.pieces()
        .into_iter()
        .filter(|piece| !intact.contains(piece))
        .collect()
}

fn tell(written: &[Entry], session: &mut Session) {
    session.written_fact(written);
    if written.is_empty() {
        return session
            .say("Nothing to repair: an intact copy of every file of the set was given.");
    }
    let heading = format!("Rebuilt {}, byte for byte:", counted(written.len(), "file"));
    session.say_written(heading, written);
    session.say(
        "The other holders keep their shares. If a lost share may be in other hands, reshare.",
    );
}
