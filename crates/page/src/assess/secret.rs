//! The secret on its way to the browser.

use std::io::{self, Write};

use share_set::Likeness;

use crate::host::Host;

/// The longest secret that the page recovers, since the browser must hold all of it: 1 GiB.
pub(super) const MAX_LEN: u64 = 1 << 30;
/// The longest that it shows.
const MAX_SHOWN: u64 = 1 << 20;

pub(super) struct Secret<'a> {
    host: &'a dyn Host,
    len: u64,
    /// All of it, while it is short enough to be shown.
    start: Vec<u8>,
}

impl<'a> Secret<'a> {
    pub(super) fn new(host: &'a dyn Host) -> Self {
        Self {
            host,
            len: 0,
            start: Vec::new(),
        }
    }

    /// The name of its encoding, if it is a text that can be shown as it is.
    pub(super) fn encoding_vartime(&self) -> Option<&'static str> {
        let name = Likeness::of_vartime(&self.start).shown_as();
        name.filter(|_| (1..=MAX_SHOWN).contains(&self.len))
    }
}

impl Write for Secret<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.len += bytes.len() as u64;
        if self.len > MAX_LEN {
            return Err(io::ErrorKind::FileTooLarge.into());
        }
        if self.len <= MAX_SHOWN {
            self.start.extend_from_slice(bytes);
        }
        self.host.write(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn not_a_byte_past_the_limit_is_taken() {
    struct Nowhere;
    impl Host for Nowhere {
        fn read(&self, _: usize, _: u64, _: &mut [u8]) -> io::Result<usize> {
            Ok(0)
        }
        fn write(&self, _: &[u8]) {}
        fn tell(&self, _: &str) {}
    }
    let (mut secret, part) = (Secret::new(&Nowhere), vec![b'a'; 1 << 20]);
    secret.write_all(&part).unwrap();
    assert_eq!(secret.encoding_vartime(), Some("utf-8"));
    (1..1024).for_each(|_| secret.write_all(&part).unwrap());
    assert_eq!(secret.encoding_vartime(), None);
    assert!(secret.write_all(b"a").is_err());
}
