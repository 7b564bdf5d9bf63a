//! Enough shares to recover a secret, whichever tool made them.

use std::num::NonZeroUsize;

use share_set::foreign::Shares;
use share_set::{Dealt, Error, Inputs, Outcome, Rescued, Run, SetInfo, SplitOptions};

use crate::args::{Format, Paths};
use crate::input::foreign::Foreign;
use crate::input::given::Given;
use crate::input::survey::Survey;
use crate::output::{Copies, Output};
use crate::ui::console::working;
use crate::ui::failure::Result;
use crate::ui::session::Session;

#[allow(clippy::large_enum_variant, reason = "a command has one")]
pub(crate) enum Quorum {
    Own(Given, Inputs<'static>, SetInfo),
    Foreign(Foreign),
}

impl Quorum {
    /// Opens the shares. Another tool's come with a threshold, and the option that gives it.
    /// `check` runs once the paths are known, so that nobody types a share in vain.
    pub(crate) fn gather(
        (from, survey): (&Paths, Survey),
        format: Option<Format>,
        (threshold, flag): (Option<NonZeroUsize>, &'static str),
        session: &mut Session,
        check: impl FnOnce(&Session) -> Result<()>,
    ) -> Result<Self> {
        if let Some(format) = format {
            return Foreign::gather(format, &from.paths, threshold, flag, session)
                .map(Self::Foreign);
        }
        let mut given = Given::gather(from, survey, session)?;
        check(session)?;
        let (inputs, set) = given.open_quorum(session)?;
        Ok(Self::Own(given, inputs, set))
    }

    pub(crate) fn set(&self) -> Option<SetInfo> {
        match self {
            Self::Own(_, _, set) => Some(set.clone()),
            Self::Foreign(_) => None,
        }
    }

    /// Writes the secret, and gives its length.
    pub(crate) fn combine(self, secret: &mut Output, session: &mut Session) -> Result<u64> {
        self.recover(
            "Combining",
            secret,
            session,
            Inputs::combine,
            Shares::combine,
        )
    }

    /// Writes what is left of the secret.
    pub(crate) fn rescue(self, secret: &mut Output, session: &mut Session) -> Result<Rescued> {
        self.recover("Rescuing", secret, session, Inputs::rescue, |_, _, _| {
            unreachable!("--keep-going does not go with --format")
        })
    }

    pub(crate) fn reshare(
        self,
        options: &SplitOptions,
        files: &mut [Copies],
        session: &mut Session,
    ) -> Result<Dealt> {
        self.recover(
            "Resharing",
            files,
            session,
            |inputs, files, run| inputs.reshare(options, files, run),
            |shares, files, run| shares.reshare(options, files, run),
        )
    }

    /// Runs whichever job fits, and records what it found out about each share.
    fn recover<O, T>(
        self,
        verb: &'static str,
        to: O,
        session: &mut Session,
        own: impl FnOnce(Inputs<'static>, O, Run<'_>) -> Outcome<T>,
        foreign: impl FnOnce(&mut Shares<'static>, O, Run<'_>) -> std::result::Result<T, Error>,
    ) -> Result<T> {
        match self {
            Self::Own(given, mut inputs, set) => {
                given.fetch_quorum(&mut inputs, &set, session);
                let total = given.secret_len(&inputs);
                let outcome = working(session.options, verb, total, |run| own(inputs, to, run));
                given.conclude(outcome, session)
            }
            Self::Foreign(mut given) => {
                let done = given.work(verb, session, |shares, run| foreign(shares, to, run))?;
                given.judge(session);
                Ok(done)
            }
        }
    }
}
