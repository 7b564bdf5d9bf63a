//! Which file each site is to get, when a set is mended in place.
//!
//! No site may gain a second share by hiding its own or by lying about it. So a site's share follows
//! from what the dealer signed, from the order of the sites, or from `--share`, and never from the
//! name of a file.

use std::collections::BTreeSet;
use std::ffi::OsString;

use share_set::{Piece, Problem, Report, SetInfo, Status};

use crate::input::given::Given;
use crate::output::name::Name;
use crate::ui::failure::{Failure, Result};
use crate::ui::session::Session;
use crate::ui::words::{counted, listed, shown};

/// One file to write.
pub(super) struct Mend {
    pub(super) site: usize,
    pub(super) file: OsString,
    pub(super) piece: Piece,
    pub(super) replaces: bool,
}

#[derive(Default)]
pub(super) struct Plan {
    pub(super) mends: Vec<Mend>,
    /// Why some sites stay as they are, though they may need mending.
    pub(super) obstacles: Vec<String>,
    /// The shares that no site has shown, and none is to get.
    pub(super) elsewhere: Vec<usize>,
}

/// What a file at a site has proved to be.
#[derive(Clone, Copy, PartialEq)]
enum Condition {
    Intact(Piece),
    Damaged(Piece),
    /// Nothing can be made of it.
    Ruined,
    /// It may be part of another set, and is never replaced.
    Another,
}

/// The files of a site that has answered.
struct Holding {
    site: usize,
    files: Vec<(OsString, Condition)>,
}

impl Holding {
    fn pieces(&self) -> impl Iterator<Item = Piece> {
        self.files
            .iter()
            .filter_map(|&(_, condition)| match condition {
                Condition::Intact(piece) | Condition::Damaged(piece) => Some(piece),
                _ => None,
            })
    }

    fn shares(&self) -> impl Iterator<Item = usize> {
        self.pieces().filter_map(Piece::share)
    }

    /// Whether a damaged share is this site's only one, and either no other's or asked for.
    fn may_keep(&self, share: usize, all: &[Self], wanted: &[Piece]) -> bool {
        let others = all.iter().filter(|other| other.site != self.site);
        self.shares().all(|own| own == share)
            && (wanted.contains(&Piece::Share(share))
                || others.flat_map(Self::shares).all(|theirs| theirs != share))
    }

    fn holds_another(&self) -> Option<&OsString> {
        let mut files = self.files.iter();
        files.find_map(|(name, condition)| (*condition == Condition::Another).then_some(name))
    }
}

impl Plan {
    /// From the `reports` of a full check. If any piece is `wanted`, only those are rebuilt.
    pub(super) fn new(
        given: &Given,
        reports: &[Report],
        set: &SetInfo,
        wanted: &[Piece],
        session: &Session,
    ) -> Result<Self> {
        let (mut plan, sites) = (Self::default(), &given.survey.sites);
        let mut holdings = Vec::new();
        for (site, entry) in session.sites.iter().enumerate() {
            if entry.is_silent(&session.files) && !given.survey.absent.contains(&site) {
                plan.obstacles
                    .push(format!("{} did not answer", entry.name));
                continue;
            }
            let files = given.survey.files.iter().filter(|file| file.site == site);
            let files = files.map(|file| {
                let condition = condition(file.entries.clone(), given, reports, session);
                (file.name.clone(), condition)
            });
            let files = files.collect();
            holdings.push(Holding { site, files });
        }
        let held = BTreeSet::from_iter(holdings.iter().flat_map(Holding::shares));
        plan.elsewhere = Vec::from_iter((1..=set.holders()).filter(|share| !held.contains(share)));
        let takers = assign(&holdings, &plan.elsewhere, set, wanted, session)?;
        plan.elsewhere
            .retain(|share| takers.iter().all(|(_, taken)| taken != share));

        let name = Name::of_set(session);
        for holding in &holdings {
            let site = &sites[holding.site];
            let taken = takers.iter().find(|(taker, _)| *taker == holding.site);
            let is_wanted = |piece| wanted.is_empty() || taken.is_some() || wanted.contains(&piece);
            let mut mend = |file: &OsString, piece, replaces| {
                let (site, file) = (holding.site, file.clone());
                plan.mends.push(Mend {
                    site,
                    file,
                    piece,
                    replaces,
                });
            };
            for (file, condition) in &holding.files {
                match *condition {
                    Condition::Damaged(piece) if !is_wanted(piece) => {}
                    Condition::Damaged(Piece::Share(share))
                        if !holding.may_keep(share, &holdings, wanted) =>
                    {
                        plan.obstacles.push(format!(
                            "{} is not mended, since share {share} may not belong there: delete it, or use -o DIR",
                            shown(&site.path(file))
                        ));
                    }
                    Condition::Damaged(piece) => mend(file, piece, true),
                    _ => {}
                }
            }
            let has_share = taken.is_some() || holding.shares().next().is_some();
            let lacks_public = set.has_public_file()
                && (has_share || wanted.contains(&Piece::Public))
                && holding.pieces().all(|piece| piece != Piece::Public);
            let public = (lacks_public && is_wanted(Piece::Public)).then_some(Piece::Public);
            let mut in_the_way = holding.holds_another().filter(|_| !has_share);
            for piece in taken
                .map(|&(_, share)| Piece::Share(share))
                .into_iter()
                .chain(public)
            {
                let file = site.spelling(&name.file(piece));
                let file = file.map_err(|error| Failure::writing(&site.name.shown, &error))?;
                match holding.files.iter().find(|(name, _)| *name == file) {
                    None => mend(&file, piece, false),
                    Some((_, Condition::Ruined)) => mend(&file, piece, true),
                    Some((file, _)) => in_the_way = Some(file),
                }
            }
            if let Some(file) = in_the_way {
                plan.obstacles.push(format!(
                    "{} is in the way, and a file of another set is never replaced: delete it if it is not yours",
                    shown(&site.path(file))
                ));
            }
        }
        Ok(plan)
    }
}

/// Judges a file by the session's `entries` for what it holds.
fn condition(
    entries: std::ops::Range<usize>,
    given: &Given,
    reports: &[Report],
    session: &Session,
) -> Condition {
    let inputs = (0..reports.len()).filter(|&input| entries.contains(&given.entry(input)));
    let mut pieces = BTreeSet::new();
    for report in inputs.map(|input| &reports[input]) {
        let has = |test: fn(&Problem) -> bool| report.problems().iter().any(test);
        if has(|p| {
            matches!(
                p,
                Problem::OtherSet | Problem::NewerVersion { .. } | Problem::Unsupported
            )
        }) {
            return Condition::Another;
        }
        // Anyone can write a line or a header with any holder's number. Only a signature on the
        // header, or on every record, bears it out.
        let is_unsigned = has(|p| *p == Problem::Header)
            && has(|p| matches!(p, Problem::Chunks { .. } | Problem::Cut { .. }));
        if !is_unsigned && !has(|p| matches!(p, Problem::WrongLine | Problem::Mistyped(_))) {
            pieces.extend(report.piece());
        }
    }
    let is_intact = session.files[entries]
        .iter()
        .all(|entry| entry.status == Status::Ok);
    match (pieces.pop_first(), pieces.is_empty()) {
        (None, _) => Condition::Ruined,
        (Some(piece), true) if is_intact => Condition::Intact(piece),
        (Some(piece), true) => Condition::Damaged(piece),
        (Some(_), false) => Condition::Another,
    }
}

/// Gives each site that has no share one of those that are `lost`.
fn assign(
    holdings: &[Holding],
    lost: &[usize],
    set: &SetInfo,
    wanted: &[Piece],
    session: &Session,
) -> Result<Vec<(usize, usize)>> {
    let is_empty =
        |site: &&Holding| site.shares().next().is_none() && site.holds_another().is_none();
    let empty = Vec::from_iter(holdings.iter().filter(is_empty).map(|holding| holding.site));
    let has_all = session.sites.len() == set.holders();
    let stands_in_order =
        |holding: &Holding| holding.shares().all(|share| share == holding.site + 1);
    let in_order = has_all && holdings.iter().all(stands_in_order);
    let asked = wanted.iter().filter_map(|piece| piece.share());
    let asked = Vec::from_iter(asked.filter(|share| lost.contains(share)));
    let by_position = empty.iter().map(|&site| (site, site + 1));
    let names = listed(empty.iter().map(|&site| &session.sites[site].name));

    if wanted.is_empty() {
        return match (&empty[..], lost) {
            ([], _) | (_, []) => Ok(Vec::new()),
            _ if in_order => Ok(by_position.collect()),
            (&[site], &[share]) if has_all => Ok(vec![(site, share)]),
            _ => Err(Failure::new(format!("nothing tells which share belongs at {names}"))
                .hint(format!("The other sites lack share {}.", listed(lost)))
                .hint(format!(
                    "Give all {} sites in the order of the split, or --share I once for each empty site.",
                    set.holders()
                ))),
        };
    }
    let own = Vec::from_iter(by_position.filter(|(_, share)| asked.contains(share)));
    if own.len() == asked.len() && (in_order || asked.is_empty()) {
        Ok(own)
    } else if in_order && !empty.is_empty() {
        Err(Failure::new(format!(
            "by the order of the sites, share {} does not belong at {names}",
            listed(asked)
        ))
        .hint("Put each new site in the place of the one that it replaces."))
    } else if asked.len() == empty.len() {
        Ok(empty.into_iter().zip(asked).collect())
    } else {
        Err(Failure::new(format!(
            "--share asks for {}, and there {} {}",
            counted(asked.len(), "new share"),
            if empty.len() == 1 { "is" } else { "are" },
            counted(empty.len(), "empty site")
        ))
        .hint("Give one empty site for each, in the same order, or -o DIR."))
    }
}
