//! Version 1 opens forever. Never write `tests/fixtures/version-1.txt` again: add a file instead.
//!
//! Each line is a name and hexadecimal byte strings. `stored` has the shares of holders 1, 3 and 4 under one
//! of the [`described`] schemes, and `public` a public part with the bare shares of those holders.

use std::convert::Infallible;

use shamir_mod::{
    Public, Share,
    rand_core::{TryCryptoRng, TryRng, utils::next_word_via_fill},
    recover, stored,
};

use crate::{KEY, described};

const HOLDERS: [usize; 3] = [1, 3, 4];

fn fixtures(name: &str) -> Vec<Vec<Vec<u8>>> {
    let byte = |pair| u8::from_str_radix(str::from_utf8(pair).unwrap(), 16).unwrap();
    let bytes = |hex: &'static str| hex.as_bytes().chunks(2).map(byte).collect();
    let lines = include_str!("../fixtures/version-1.txt").lines();
    let named = lines.filter_map(|line| line.strip_prefix(name));
    let fixtures: Vec<_> = named
        .map(|line| line.split_whitespace().map(bytes).collect())
        .collect();
    assert_eq!(fixtures.len(), described().len());
    fixtures
}

/// Bytes that are the same on every CPU, as a `Generator`'s are not.
struct Fixed(u32);

impl TryRng for Fixed {
    type Error = Infallible;

    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        next_word_via_fill(self)
    }

    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        next_word_via_fill(self)
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        for byte in bytes {
            self.0 = self.0.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
            *byte = (self.0 >> 24) as u8;
        }
        Ok(())
    }
}

impl TryCryptoRng for Fixed {}

#[test]
fn stored_shares_open_and_are_still_what_is_written() {
    for (scheme, kept) in described().iter().zip(fixtures("stored")) {
        assert_eq!(stored::recover(&kept).unwrap().secret(), KEY);
        let shares = stored::split_with(scheme, KEY, &mut Fixed(1)).unwrap();
        assert_eq!(kept, HOLDERS.map(|holder| shares[holder - 1].as_bytes()));
    }
}

#[test]
fn public_parts_open_and_are_still_what_is_written() {
    for (scheme, kept) in described().iter().zip(fixtures("public")) {
        let public = Public::from_bytes(&kept[0]).unwrap();
        let shares = [0, 1, 2].map(|i| Share::new(HOLDERS[i], &kept[i + 1]));
        assert_eq!(recover(&shares, &public).unwrap().secret(), KEY);
        assert_eq!(
            scheme.split(KEY, &mut Fixed(2)).unwrap().1.to_bytes(),
            kept[0]
        );
    }
}
