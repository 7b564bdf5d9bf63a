//! Editing a line as it is typed. Terminals can do that themselves, but drop what does not fit
//! their buffer.

use std::io;

use wiped::Wiped;

/// What a key does, other than stand for itself.
#[derive(Clone, Copy)]
pub(super) enum Key {
    /// Ends the line with these bytes.
    Enter(&'static [u8]),
    /// Ends the line with nothing, so that an empty one ends the input.
    End,
    Erase,
    EraseWord,
    EraseLine,
    /// Makes the next key stand for itself.
    #[cfg_attr(windows, allow(dead_code, reason = "the console has no such key"))]
    Quote,
}

pub(super) struct Editor {
    /// Of two meanings of a byte, the first holds.
    keys: Vec<(u8, Key)>,
    /// What has been read from the terminal, and how much of that has been used.
    typed: Wiped,
    used: usize,
}

impl Editor {
    pub(super) fn new(keys: Vec<(u8, Key)>, typed: Wiped) -> Self {
        Self {
            keys,
            typed,
            used: 0,
        }
    }

    /// Adds a line to `text`, and gives its length. `read` waits for keys and appends them.
    pub(super) fn read_line(
        &mut self,
        text: &mut Wiped,
        mut read: impl FnMut(&mut Wiped) -> io::Result<()>,
    ) -> io::Result<usize> {
        let (start, mut quoted) = (text.len(), false);
        loop {
            while self.is_idle() {
                self.typed.truncate(0);
                self.used = 0;
                read(&mut self.typed)?;
            }
            let byte = &self.typed[self.used..=self.used];
            self.used += 1;
            let literal = std::mem::take(&mut quoted);
            let key = self.keys.iter().find(|key| !literal && key.0 == byte[0]);
            match key.map(|key| key.1) {
                None => text.push(byte),
                Some(Key::Enter(end)) => break text.push(end),
                Some(Key::End) => break,
                Some(Key::Erase) => text.truncate(text.len() - last_character(&text[start..])),
                Some(Key::EraseWord) => text.truncate(text.len() - last_word(&text[start..])),
                Some(Key::EraseLine) => text.truncate(start),
                Some(Key::Quote) => quoted = true,
            }
        }
        Ok(text.len() - start)
    }

    /// Whether any key that was read and not used stands for text, as in the rest of a paste.
    pub(super) fn has_text(&self) -> bool {
        self.typed[self.used..].iter().any(|&key| key > b' ')
    }

    /// Whether every key that was read has been used, as it has not in the middle of a paste.
    pub(super) fn is_idle(&self) -> bool {
        self.used == self.typed.len()
    }
}

/// The length of the last character: one of UTF-8, or else a byte.
fn last_character(line: &[u8]) -> usize {
    let is_whole = |&len: &usize| str::from_utf8(&line[line.len() - len..]).is_ok();
    let whole = (1..=line.len().min(4)).find(is_whole);
    whole.unwrap_or(line.len().min(1))
}

/// The length of the last word and what follows it. As on Linux, a word is letters, digits and `_`.
fn last_word(line: &[u8]) -> usize {
    let in_word = |byte: &&u8| byte.is_ascii_alphanumeric() || **byte == b'_' || !byte.is_ascii();
    let kept = line.iter().rev().skip_while(|byte| !in_word(byte));
    line.len() - kept.skip_while(in_word).count()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keys_edit_only_their_own_line_however_they_arrive() {
        let keys = vec![
            (b'\r', Key::Enter(b"\r\n")),
            (b'$', Key::End),
            (b'<', Key::Erase),
            (b'#', Key::EraseWord),
            (b'@', Key::EraseLine),
            (b'^', Key::Quote),
        ];
        let cases: [(&[u8], &[u8]); 6] = [
            (b"ab<c\r<<d\r$", b"ac\r\nd\r\n"),
            ("aé€<<b$$".as_bytes(), b"ab"),
            (b"a\xe9<$<$", b"a"),
            (b"one\rtwo@three$$", b"one\r\nthree"),
            (b"a b-c_1  #d\r##$", b"a b-d\r\n"),
            (b"^<^^^$\0$$", b"<^$\0"),
        ];
        for (typed, meant) in cases {
            for at_once in [1, 3, 99] {
                let mut editor = Editor::new(keys.clone(), Wiped::default());
                let (mut parts, mut text) = (typed.chunks(at_once), Wiped::default());
                let mut read = |keys: &mut Wiped| {
                    keys.push(parts.next().unwrap());
                    Ok(())
                };
                while editor.read_line(&mut text, &mut read).unwrap() > 0 {}
                assert_eq!(&text[..], meant);
            }
        }
    }
}
