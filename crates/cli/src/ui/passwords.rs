//! Keeping the passwords in a place, such as `:sftp,host=nas,pass=…:backups`, out of messages.

const HIDDEN: &str = "[hidden]";
/// The options that tell one site from another. Any other may be a secret.
const SHOWN: [&str; 8] = [
    "endpoint", "host", "port", "provider", "region", "type", "url", "vendor",
];

/// A place, taken apart as rclone does.
pub(crate) struct Parsed<'a> {
    /// The remote with its options and its colon.
    pub(crate) account: &'a str,
    /// The whole place, fit to print.
    pub(crate) shown: String,
    /// What was left out of that.
    pub(crate) secrets: Vec<String>,
}

pub(crate) fn parse(place: &str) -> Parsed<'_> {
    let (mut shown, mut secrets) = (String::new(), Vec::new());
    let mut rest = place;
    loop {
        let (word, after) = rest.split_at(word_len(rest, rest.len() == place.len()));
        match word.split_once('=') {
            Some((key, value)) if !SHOWN.contains(&key) => {
                secrets.push(value.trim_matches(['"', '\'']).to_owned());
                shown += &format!("{key}={HIDDEN}");
            }
            _ => {
                let login = word
                    .split_once("://")
                    .and_then(|(_, url)| url.rsplit_once('@'));
                let login = login
                    .map(|(login, _)| login)
                    .filter(|login| !login.is_empty());
                shown += &login.map_or(word.into(), |login| word.replacen(login, HIDDEN, 1));
                secrets.extend(login.map(|login| {
                    login
                        .split_once(':')
                        .map_or(login, |(_, password)| password)
                        .into()
                }));
            }
        }
        match after.strip_prefix(',') {
            Some(next) => (rest, shown) = (next, shown + ","),
            None => {
                secrets.retain(|secret| !secret.is_empty());
                return Parsed {
                    account: &place[..place.len() - after.len().saturating_sub(1)],
                    shown: without_logins(&(shown + after)),
                    secrets,
                };
            }
        }
    }
}

/// The length of a name or an option: up to a comma or a colon that is not in quotes.
fn word_len(text: &str, is_first: bool) -> usize {
    let mut quote = None;
    let ends = |&(at, c): &(usize, char)| {
        match (quote, c) {
            (None, ',' | ':') => return !(is_first && at == 0),
            (None, '"' | '\'') => quote = Some(c),
            (Some(open), _) if open == c => quote = None,
            _ => {}
        }
        false
    };
    text.char_indices()
        .find(ends)
        .map_or(text.len(), |(at, _)| at)
}

/// A message of rclone's, without the `secrets` or what a URL may hold of one.
pub(crate) fn scrub(message: &str, secrets: &[String]) -> String {
    let is_word = |c: Option<char>| c.is_some_and(char::is_alphanumeric);
    let hide = |text: String, secret: &String| {
        // A short value would otherwise take letters out of every word.
        let is_meant = |at: usize| {
            secret.len() > 3
                || !(is_word(text[..at].chars().next_back())
                    || is_word(text[at + secret.len()..].chars().next()))
        };
        let (mut kept, mut from) = (String::new(), 0);
        for (at, _) in text.match_indices(secret).filter(|&(at, _)| is_meant(at)) {
            kept = kept + &text[from..at] + HIDDEN;
            from = at + secret.len();
        }
        kept + &text[from..]
    };
    without_logins(&secrets.iter().fold(message.into(), hide))
}

/// Leaves out the `user:password@` and the query of each URL.
fn without_logins(text: &str) -> String {
    let mut parts = text.split("://");
    let mut kept = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let (url, after) = part.split_at(part.find([' ', '"', '\'']).unwrap_or(part.len()));
        kept += "://";
        let url = url.rsplit_once('@').map_or(url, |(_, host)| {
            kept += &format!("{HIDDEN}@");
            host
        });
        kept += &url
            .split_once('?')
            .map_or(url.into(), |(path, _)| format!("{path}?{HIDDEN}"));
        kept += after;
    }
    kept
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_password_is_shown() {
        for (place, account, shown) in [
            ("nas:a,b=c:d", "nas:", "nas:a,b=c:d"),
            (
                ":sftp,host=h,pass=xyzzy:x",
                ":sftp,host=h,pass=xyzzy:",
                ":sftp,host=h,pass=[hidden]:x",
            ),
            (
                "s,key='xy:z,''zy':",
                "s,key='xy:z,''zy':",
                "s,key=[hidden]:",
            ),
            ("s,key='xyzzy", "s,key='xyzzy", "s,key=[hidden]"),
            (
                "d,url='http://me:xyzzy@h/':x",
                "d,url='http://me:xyzzy@h/':",
                "d,url='http://[hidden]@h/':x",
            ),
            (
                "d,url='x://me:xy zzy@h':",
                "d,url='x://me:xy zzy@h':",
                "d,url='x://[hidden]@h':",
            ),
            ("https://h/a?sig=xyzzy", "https:", "https://h/a?[hidden]"),
        ] {
            let parsed = parse(place);
            assert_eq!((parsed.account, &*parsed.shown), (account, shown));
            let message = scrub(&format!("cannot open \"{place}\": no"), &parsed.secrets);
            assert!(
                !message.contains("xy") && message.ends_with(": no"),
                "{message}"
            );
        }
        assert_eq!(scrub("a bad a", &["a".into()]), "[hidden] bad [hidden]");
    }
}
