//! What to tell the user when the inputs do not suffice.

use share_set::foreign::gfshare_point;
use share_set::{Error, Found, MAX_JOINED_LEN, Piece, Status};

use super::{Given, Item};
use crate::output::name::Name;
use crate::ui::entry::Entry;
use crate::ui::failure::Failure;
use crate::ui::session::Session;
use crate::ui::words::{counted, shown};

impl Given {
    /// Adds the names of the files concerned, and the remedy, to the library's message.
    pub(crate) fn explain(&self, error: Error, session: &Session) -> Failure {
        let names = |inputs: &[usize]| self.names(inputs, session);
        let is_from_sheet = |entry: &Entry| {
            entry.line.is_some()
                && entry.piece == Some(Piece::Public)
                && entry.status == Status::Damaged
        };
        let mut hints = Vec::new();
        match &error {
            Error::SeveralSets { sets } | Error::NoSuchSet { sets, .. } => {
                hints.extend(
                    sets.iter()
                        .map(|set| format!("set {}: {}", set.id(), names(set.inputs()))),
                );
                hints.push("Give the files of one set only, or --set with the fingerprint noted at the split.".into());
            }
            Error::TooFewShares { have, needed, .. } => {
                let repeated = session.repeated_shares().into_iter();
                hints.extend(
                    repeated.map(|(share, names)| format!("The same share {share} is in {names}.")),
                );
                hints.push(format!(
                    "Add {} of this set.",
                    counted(needed - have.len(), "more share")
                ));
            }
            Error::NotShort => hints.push(
                "Make a short set with split --short, or from this one with reshare --short."
                    .into(),
            ),
            Error::NoPublicFile if session.files.iter().any(is_from_sheet) => hints.push(
                "Every sheet of the set has the same numbered lines: add those of another.".into(),
            ),
            Error::NoPublicFile => {
                let usual = Name::of_set(session).file(Piece::Public);
                let usual = shown(usual.as_ref());
                hints.push(format!(
                    "Add it, or any copy of it. Its usual name is {usual}."
                ));
            }
            Error::NoShares if !session.sites.is_empty() => hints.push(
                "Check the sites and --name. shamir-mod inspect with no name lists what they hold."
                    .into(),
            ),
            Error::NoShares => hints.push(self.other_kinds(session).into()),
            _ if !error.inputs().is_empty() => {
                hints.push(format!("This concerns {}.", names(&error.inputs())))
            }
            _ => {}
        }
        hints.iter().fold(error.into(), Failure::hint)
    }

    /// Whether the only input may have been too long to be taken apart.
    pub(super) fn may_be_joined(&self, found: &Found) -> bool {
        match &self.items[..] {
            [(_, Item::Stored(stored, _))] => stored.len > MAX_JOINED_LEN as u64,
            // A small secret gets a chunk of its own size.
            [(_, Item::Stream(_))] => found
                .info()
                .is_some_and(|set| set.chunk_size() >= 256 << 10),
            _ => false,
        }
    }

    /// What to try when nothing is recognised.
    fn other_kinds(&self, session: &Session) -> &'static str {
        let numbered =
            |entry: &Entry| gfshare_point(entry.path.as_os_str().as_encoded_bytes()).is_some();
        if session.files.iter().any(numbered) {
            "Files named NAME.001 and so on may be gfshare's: try --format gfshare. \
             If they are the parts of one file, join them first."
        } else if self.stdin == Some(true) {
            "To type short shares, name their public file too."
        } else {
            "Give the .share files and the .public file, or their directory. Vault keys need --format vault."
        }
    }
}
