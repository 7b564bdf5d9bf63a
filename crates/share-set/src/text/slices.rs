//! Cutting and searching slices of text, as `str` can and `[u8]` cannot.

/// At most the first `len` bytes.
pub(crate) fn first(text: &[u8], len: usize) -> &[u8] {
    &text[..text.len().min(len)]
}

/// At most the last `len` bytes.
pub(crate) fn last(text: &[u8], len: usize) -> &[u8] {
    &text[text.len().saturating_sub(len)..]
}

/// The start of `text` whose bytes are all of one class.
pub(crate) fn leading(text: &[u8], is_in: impl Fn(&u8) -> bool) -> &[u8] {
    &text[..text.iter().take_while(|c| is_in(c)).count()]
}

/// The end of `text` whose bytes are all of one class.
pub(crate) fn trailing(text: &[u8], is_in: impl Fn(&u8) -> bool) -> &[u8] {
    last(text, text.iter().rev().take_while(|c| is_in(c)).count())
}

pub(crate) fn count_in(text: &[u8], is_in: impl Fn(&u8) -> bool) -> usize {
    text.iter().filter(|c| is_in(c)).count()
}

pub(crate) fn line_feeds(text: &[u8]) -> usize {
    count_in(text, |&c| c == b'\n')
}

pub(crate) fn holds(text: &[u8], mark: &str) -> bool {
    text.windows(mark.len()).any(|seen| seen == mark.as_bytes())
}

/// Where a slice of `whole` starts in it.
pub(crate) fn offset(whole: &[u8], part: &[u8]) -> usize {
    part.as_ptr().addr() - whole.as_ptr().addr()
}

/// Whether `name`, in either letter case, is one of `names`, which are parted by spaces.
pub(crate) fn is_among(name: &[u8], names: &str) -> bool {
    let mut names = names.split(' ');
    names.any(|known| name.eq_ignore_ascii_case(known.as_bytes()))
}
