//! Reading shares and secrets from someone at a terminal, without showing them.

use std::collections::BTreeSet;
use std::fs::File;
use std::io::{self, IsTerminal, Write};
use std::path::Path;

use share_set::{Found, Inputs, LineError, SetId, ShareLine, Typed};
use wiped::Wiped;

use crate::sys::{self, END_KEY, Keyboard};
use crate::ui::failure::{Failure, Result};
use crate::ui::words::{counted, in_groups, is_standard};

struct Prompt(Keyboard);

fn failed(error: io::Error) -> Failure {
    Failure::reading("-".as_ref(), &error)
}

impl Prompt {
    fn open() -> Result<Self> {
        Self::of(sys::stdin().map_err(failed)?)
    }

    fn of(file: File) -> Result<Self> {
        Keyboard::hide(file).map(Self).map_err(failed)
    }

    /// Shows `text` on standard error, and on the terminal if that is somewhere else.
    fn show(&mut self, text: &str) {
        let _ = io::stderr().write_all(text.as_bytes());
        if !io::stderr().is_terminal() {
            self.0.show(text);
        }
    }

    /// Adds a line to `text`, and says whether there was one.
    fn read_line(&mut self, text: &mut Wiped) -> Result<bool> {
        Ok(self.0.read_line(text).map_err(failed)? > 0)
    }

    /// Makes a request, and reads lines up to Ctrl-D. The `pronoun` stands for what is asked for.
    fn read_all(mut self, request: &str, pronoun: &str) -> Result<Wiped> {
        self.show(&format!(
            "{request} {END_KEY} on a new line ends {pronoun}.\n"
        ));
        let mut text = Wiped::default();
        while self.read_line(&mut text)? {}
        Ok(text)
    }
}

/// Whether someone types into `file`. A terminal that is named, and neither shows nor edits
/// anything, carries data, as a serial line does.
pub(crate) fn is_typed(path: &Path, file: &File) -> bool {
    file.is_terminal() && (is_standard(path) || sys::is_for_typing(file))
}

/// Reads a secret, up to Ctrl-D.
pub(crate) fn hidden_secret(file: File) -> Result<Wiped> {
    Prompt::of(file)?.read_all("Type the secret, which is not shown.", "it")
}

/// Reads a secret of one line twice, and leaves off its line end.
pub(crate) fn confirmed_secret(file: File) -> Result<Wiped> {
    let mut terminal = Prompt::of(file)?;
    let mut ask = |request, tries| {
        terminal.show(request);
        let mut line = Wiped::default();
        for _ in 0..tries {
            if terminal.read_line(&mut line)? {
                break;
            }
        }
        for end in [b"\n", b"\r"] {
            line.truncate(line.len() - usize::from(line.ends_with(end)));
        }
        Ok::<_, Failure>(line)
    };
    let secret = ask("Type the secret, which is not shown, and press Enter: ", 1)?;
    // Whoever knows `split` may have ended the first typing with Ctrl-D as well.
    let cause = if !secret.is_empty() && secret != ask("Type it again: ", 2)? {
        "the two typings of the secret differ"
    } else if terminal.0.has_text() {
        "what was typed or pasted has more lines than the secret and its repetition"
    } else {
        return Ok(secret);
    };
    Err(Failure::new(cause).hint("Nothing was written. Give a secret of several lines as a file."))
}

/// Reads shares of any kind, up to Ctrl-D.
pub(crate) fn hidden_text() -> Result<Wiped> {
    hidden_text_from(sys::stdin().map_err(failed)?)
}

/// The same from any terminal.
pub(crate) fn hidden_text_from(file: File) -> Result<Wiped> {
    Prompt::of(file)?.read_all("Type or paste the shares, which are not shown.", "them")
}

/// Asks for the short shares that `set` lacks, and takes each only if its public file vouches
/// for it, as typed or once mended. Ctrl-D stops early.
pub(crate) fn shares(inputs: &Inputs<'_>, set: &Found) -> Result<Vec<Typed>> {
    let mut terminal = Prompt::open()?;
    let mut have: BTreeSet<usize> = set.shares().iter().copied().collect();
    let needed = set.threshold();
    let lacking = counted(needed - have.len(), "more share");
    terminal.show(&format!(
        "Recovery needs {lacking}. What you type is not shown. {END_KEY} gives up.\n"
    ));

    let (mut accepted, mut typed) = (Vec::new(), Wiped::default());
    while have.len() < needed {
        let first_part = typed.is_empty();
        terminal.show(&match first_part {
            true => format!("Share ({} of {needed} so far): ", have.len()),
            false => "The rest of it, or Enter to start again: ".into(),
        });
        let start = typed.len();
        if !terminal.read_line(&mut typed)? {
            terminal.show("\n");
            break;
        }
        let blank = typed[start..].trim_ascii().is_empty();
        let found = Typed::scan(&typed).unwrap_or_default();
        // A share may have been wrapped over several lines.
        if !blank
            && let [only] = &found[..]
            && let Some(LineError::Short { .. }) = only.error()
        {
            continue;
        }
        typed = Wiped::default();
        if found.is_empty() && !blank {
            terminal.show("That is not a share: a share starts with \"shmod1\".\n");
        }
        for found in found {
            let error = found
                .error()
                .map(|error| match in_groups(found.on_sheet()) {
                    Some(groups) => format!("{error}; {groups}"),
                    None => error.to_string(),
                });
            let verdict = match (found.share().or(inputs.mended(&found)), &error) {
                (Some(line), _) => judge(line, inputs, set, &have),
                (None, Some(error)) => Err(error.clone()),
                (None, None) => Err("this is a part of the public file, not a share".into()),
            };
            match verdict {
                Ok(index) => {
                    have.insert(index);
                    let mended = error.map(|error| format!(", once corrected: {error}"));
                    terminal.show(&format!(
                        "Share {index} accepted{}.\n",
                        mended.unwrap_or_default()
                    ));
                    accepted.push(found);
                }
                Err(reason) => terminal.show(&format!("Not accepted: {reason}. Try again.\n")),
            }
        }
    }
    Ok(accepted)
}

fn judge(
    line: &ShareLine,
    inputs: &Inputs<'_>,
    set: &Found,
    have: &BTreeSet<usize>,
) -> std::result::Result<usize, String> {
    let (id, index) = (SetId::from(*line.set()), line.index());
    if set
        .info()
        .is_some_and(|info| !id.matches(&info.fingerprint()))
    {
        Err(format!("this share belongs to another set, {id}"))
    } else if inputs.vouches_for(line) == Some(false) {
        Err(format!(
            "this is not the share {index} that the public file vouches for"
        ))
    } else if have.contains(&index) {
        Err(format!("share {index} has already been given"))
    } else {
        Ok(index)
    }
}
