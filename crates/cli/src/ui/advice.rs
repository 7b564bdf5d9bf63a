//! What the maker of a new set is told to do with it.

use std::ffi::OsStr;

use share_set::{Family, Piece, SetInfo};

use crate::ui::entry::Entry;
use crate::ui::session::Session;
use crate::ui::words::{counted, destination, escaped, listed, shown};

/// Says what to give to whom, and what recovery needs.
pub(crate) fn describe(written: &[Entry], threshold: usize, session: &mut Session) {
    let (shares, public) =
        written.split_at(written.partition_point(|entry| entry.piece != Some(Piece::Public)));
    let holders = shares.len();
    session.say("\nGive each holder one share:");
    for (holder, share) in (1..).zip(shares) {
        if holders <= 12 || holder <= 3 || holder == holders {
            session.say(format!("  holder {holder}: {}", destination(&share.path)));
        } else if holder == 4 {
            session.say("  ...");
        }
    }
    let quorum = format!(
        "\nRecovery needs any {threshold} of the {}",
        counted(holders, "share")
    );
    match public {
        [] => session.say(format!("{quorum}, and nothing else.")),
        [public, ..] => {
            session.say(format!(
                "{quorum} and the public file:\n  {}",
                destination(&public.path)
            ));
            session
                .say("Keep several copies of the public file, for example one with each holder.");
        }
    }
}

/// The same for a set that is at its sites already.
pub(crate) fn describe_sites(
    written: &[Entry],
    name: &OsStr,
    threshold: usize,
    session: &mut Session,
) {
    let (shares, public): (Vec<_>, Vec<_>) =
        (written.iter()).partition(|entry| entry.piece != Some(Piece::Public));
    let paths = listed(shares.iter().map(|share| shown(&share.path)));
    session.say(format!("\nEvery site has its whole share: {paths}."));
    session.say(format!(
        "\nRecovery needs any {threshold} of the {}, and the name {}.",
        counted(shares.len(), "site"),
        escaped(name)
    ));
    if !public.is_empty() {
        session.say("Every site also has the public file.");
    }
}

pub(crate) fn advise(set: &SetInfo, session: &mut Session) {
    session.set_facts(set);
    if set.has_public_file() {
        session.say(match set.code() {
            Family::Grdp => "It is not secret, but without it recovery needs every single share.",
            _ => "It is not secret, but without it even all the shares together recover nothing.",
        });
    }
    if set.is_short() {
        session.say("It holds the secret encrypted, and the shares are shares of the key.");
        session.say("For a printable page for each holder, give these files to shamir-mod sheets, or start with kit.");
    }
    if set.is_spread() {
        session.say("Each holds a share of a key and a part of the secret under it, so secrecy rests on AES-256.");
    }
    if set.is_sealed() {
        session.say("The set is sealed: a lost file cannot be repaired, only reshared.");
    }
    session.say(format!(
        "\nNote the fingerprint, which tells this set from any other:\n  {}",
        set.fingerprint()
    ));
}
