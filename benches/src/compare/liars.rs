//! The decoder's worst case: another liar in every codeword, so that no column can be erased.

use anyhow::Result;
use benches::{Sharing, recoverer};
use shamir_mod::{Family, Scheme};

use crate::{
    race::{Contender, race},
    report::{Report, time},
};

/// Makes one share of each codeword wrong, the holders taking turns.
fn scatter(scheme: &Scheme, sharing: &mut Sharing) {
    let (unit, mut shares) = (scheme.column_unit(), sharing.shares.get_mut());
    // In an array code, each bit of a stripe's first row is in a codeword of its own.
    let per_unit = scheme.layout().map_or(1, |layout| 8 * layout.packet());
    for codeword in 0..shares[0].len() / unit * per_unit {
        let bit = codeword % per_unit;
        shares[codeword % scheme.holders()][codeword / per_unit * unit + bit / 8] ^= 1 << (bit % 8);
    }
}

pub(crate) fn run(report: &mut Report) -> Result<()> {
    report.table("liars", &["scheme", "64 KiB", "256 KiB", "1 MiB"]);
    for (family, t, n) in [
        (Family::Rs, 3, 5),
        (Family::Gevenodd, 3, 5),
        (Family::Rs, 198, 200),
    ] {
        let scheme = Scheme::new(family, t, n)?;
        let recoverer = &recoverer(&scheme, n);
        let mut sharings = [64 << 10, 256 << 10, 1 << 20].map(|len| Sharing::new(&scheme, len));
        sharings
            .iter_mut()
            .for_each(|sharing| scatter(&scheme, sharing));
        let contenders = [0, 1, 2].map(|i| {
            Contender::new(
                move |all: &mut [Sharing; 3]| all[i].recovered.clear(),
                move |all| assert_eq!(all[i].recover(recoverer, n).len(), n),
                move |all| all[i].is_recovered(),
            )
        });
        let times = race(&mut sharings, 3, contenders)?.map(time);
        report.row(&[&[format!("`{family}` {t}-of-{n}")], &times[..]].concat());
    }
    Ok(())
}
