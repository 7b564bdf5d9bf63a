//! Judging all that has been added: recovering the secret if it suffices, and checking it if not.

pub(crate) mod entry;
mod notes;
mod secret;
mod verdict;
mod words;

use std::sync::atomic::{AtomicU64, Ordering};

use serde_json::json;
use share_set::{Error, Found, Inputs, Problem, Report, Run, SetId, Status};

use crate::assess::entry::{Entry, Form, Gathered};
use crate::assess::notes::Depth;
use crate::assess::secret::{MAX_LEN, Secret};
use crate::assess::words::{capitalised, original_name};
use crate::host::Host;
use crate::view::{Choice, Offer, Tone, Verdict, View};

/// Work on a shorter secret is over too soon to be announced.
const QUICK_LEN: u64 = 2 << 20;
/// A set that needs more shares than this has them in words only.
const MAX_SLOTS: usize = 12;

/// Tells the host where things stand. The last view that it gets is final.
pub(crate) fn assess(host: &dyn Host, entries: &[Entry<'_>], wanted: Option<SetId>) {
    let (gathered, inputs) = Gathered::new(host, entries);
    let mut inputs = Inputs::open(inputs);
    let sets = inputs.sets();
    // A set that was chosen may since have been removed.
    let found = (inputs.select(wanted).or_else(|_| inputs.select(None))).ok();
    let case = Case {
        host,
        gathered,
        sets,
        found,
    };

    let views = &case.gathered.views;
    let unread = views.iter().find(|view| !view.pictures.is_empty());
    let verdict = match (unread, &case.found) {
        (Some(view), _) => Tone::Plain
            .verdict("Reading the pictures…")
            .advise(&view.name),
        (None, Some(found)) => return case.work(found, inputs),
        (None, None) if case.sets.is_empty() => verdict::nothing(&case.gathered, inputs.reports()),
        (None, None) => verdict::several(case.sets.len()),
    };
    let depth = match case.found {
        None => Depth::SeveralSets,
        Some(_) => Depth::Headers,
    };
    case.show(verdict, inputs.reports(), depth, None);
}

struct Case<'a> {
    host: &'a dyn Host,
    gathered: Gathered<'a>,
    sets: Vec<Found>,
    /// The only set, or the one that was chosen.
    found: Option<Found>,
}

impl Case<'_> {
    /// Reads every byte of the set.
    fn work(&self, found: &Found, mut inputs: Inputs<'_>) {
        let (least, most) = self.secret_len(found, inputs.reports());
        let lacks = matches!(
            inputs.ready(),
            Err(Error::TooFewShares { .. } | Error::NoPublicFile)
        );
        // The estimate includes padding. `Secret` holds the limit to the byte.
        let is_too_large = least > MAX_LEN + (4 << 20);
        if is_too_large && !lacks {
            return self.show(verdict::too_large(), inputs.reports(), Depth::Headers, None);
        }
        if most > QUICK_LEN {
            let doing = if lacks {
                "Checking every byte…"
            } else {
                "Recovering the secret…"
            };
            let verdict = Tone::Plain
                .verdict(doing)
                .advise(format!("You have {}.", verdict::count(found)));
            self.show(verdict, inputs.reports(), Depth::Headers, None);
        }
        let told = AtomicU64::new(0);
        let progress = |done: u64| {
            let thousandths = (done * 1000 / most.max(1)).min(1000);
            if most > QUICK_LEN && told.swap(thousandths, Ordering::Relaxed) != thousandths {
                let message = json!({ "kind": "progress", "fraction": thousandths as f64 / 1e3 });
                self.host.tell(&message.to_string());
            }
        };
        let run = Run::new().threads(1).progress(&progress);
        if !lacks {
            return self.recover(found, inputs, run);
        }

        let reports = inputs.verify(run);
        let mut verdict = verdict::too_few(found, &self.gathered, &reports);
        if is_too_large {
            verdict.advice.extend(verdict::too_large().advice);
        }
        let depth = found.info().map_or(Depth::Checksums, |_| Depth::Signatures);
        let entries = notes::entries(&self.gathered, &reports, depth);
        self.show(
            verdict::point_to_notes(verdict, &entries),
            &reports,
            depth,
            None,
        );
    }

    fn recover(&self, found: &Found, inputs: Inputs<'_>, run: Run<'_>) {
        let mut secret = Secret::new(self.host);
        let outcome = inputs.combine(&mut secret, run);
        let reports = &outcome.reports;
        let len = match outcome.result {
            Ok(len) => len,
            Err(error) => {
                let verdict = verdict::failed(&error, &self.gathered);
                return self.show(verdict, reports, Depth::Headers, None);
            }
        };
        let encoding = secret.encoding_vartime();
        let names = found.inputs().iter().map(|&at| self.gathered.name(at));
        let usual = encoding.map_or("secret", |_| "secret.txt");
        let offer = Offer {
            name: original_name(names).unwrap_or(usual).into(),
            len,
            encoding,
        };
        let has_damage = reports.iter().any(|it| it.status() == Status::Damaged);
        let verdict = verdict::recovered(len, has_damage);
        self.show(verdict, reports, Depth::Recovered, Some(offer));
    }

    /// What the files' lengths say of the secret's: the least by those that are as they were
    /// written, and the most by any.
    fn secret_len(&self, found: &Found, reports: &[Report]) -> (u64, u64) {
        let estimate = |&input: &usize| {
            let (item, report) = (&self.gathered.items[input], &reports[input]);
            let len =
                (item.form == Form::Whole).then_some(self.gathered.entries[item.entry].len)?;
            let is_text = report.is_armored() || report.problems().contains(&Problem::Base64);
            // A line of armor has 48 bytes in 65.
            let len = if is_text { len / 65 * 48 } else { len };
            let is_exact = !is_text && report.problems().is_empty();
            Some((
                found.info()?.secret_len_bound(report.piece()?, len),
                is_exact,
            ))
        };
        let estimates: Vec<_> = found.inputs().iter().filter_map(estimate).collect();
        let least = estimates.iter().filter(|it| it.1).map(|it| it.0).min();
        let most = estimates.iter().map(|it| it.0).max();
        (least.unwrap_or(0), most.unwrap_or(0))
    }

    fn show(&self, verdict: Verdict, reports: &[Report], depth: Depth, secret: Option<Offer>) {
        let choice = |set: &Found| Choice {
            id: set.id().to_string(),
            summary: format!(
                "{} (from {})",
                capitalised(verdict::count(set)),
                notes::names(&self.gathered, set.inputs())
            ),
            chosen: self.found.as_ref().is_some_and(|it| it.id() == set.id()),
        };
        let several = self.sets.iter().filter(|_| self.sets.len() > 1);
        let view = View {
            verdict,
            slots: self.found.as_ref().map(slots).unwrap_or_default(),
            set: (self.found.as_ref()).map(|found| (found.id().to_string(), facts(found))),
            choices: several.map(choice).collect(),
            entries: notes::entries(&self.gathered, reports, depth),
            secret,
        };
        self.host
            .tell(&json!({ "kind": "view", "view": view.to_json() }).to_string());
    }
}

fn slots(found: &Found) -> Vec<(String, bool)> {
    let count = found.threshold().max(found.shares().len());
    if count > MAX_SLOTS {
        return Vec::new();
    }
    let share = |at| match found.shares().get(at) {
        Some(share) => (format!("Share {share}"), true),
        None => ("Any share".into(), false),
    };
    let has_place = found.has_public() || found.needs_public();
    let public = has_place.then(|| ("Public file".into(), found.has_public()));
    (0..count).map(share).chain(public).collect()
}

fn facts(found: &Found) -> String {
    const COMPARE: &str = "Compare it with the one on the sheets, or the one that was noted.";
    match found.info() {
        Some(set) => {
            let (needed, all) = (set.threshold(), set.holders());
            format!("{COMPARE} Recovery takes {needed} of this set's {all} shares.")
        }
        None => format!("This is its first half. {COMPARE}"),
    }
}
