//! Refresh, and prepared shares.

mod common;

use common::{noise, rng, schemes, subsets};
use shamir_mod::{Delta, Error, Public, Share, recover};

#[test]
fn a_refresh_changes_every_column_and_keeps_the_secret() {
    for scheme in schemes(3, 5) {
        let secret = noise(&mut rng(1), 99);
        let (old, old_public) = scheme.split(&secret, &mut rng(2)).unwrap();
        let (deltas, public) = old_public.refresh(&mut rng(3)).unwrap();
        let sent = deltas
            .iter()
            .map(|delta| Delta::new(delta.holder(), delta.as_bytes()));
        let new: Vec<_> = old
            .iter()
            .zip(sent)
            .map(|(share, delta)| share.refreshed(&delta).unwrap())
            .collect();
        assert!(old.iter().zip(&new).all(|(old, new)| old != new));
        assert!(
            old_public
                .columns()
                .iter()
                .zip(public.columns())
                .all(|(old, new)| old != new)
        );
        for quorum in subsets(5, 3) {
            assert_eq!(
                recover(quorum.iter().map(|&i| &new[i]), &public)
                    .unwrap()
                    .secret(),
                secret
            );
        }
        assert_eq!(
            recover(new[1..].iter().chain(&old[..1]), &public)
                .unwrap()
                .liars(),
            [1]
        );

        assert_eq!(
            old[0].refreshed(&deltas[1]),
            Err(Error::WrongHolder { delta: 2, share: 1 })
        );
        let short = Error::ShareLength {
            holder: 1,
            expected: scheme.column_len(99),
            found: 0,
        };
        assert_eq!(Share::new(1, b"").refreshed(&deltas[0]), Err(short));
    }
}

#[test]
fn prepared_shares_are_those_of_an_ordinary_split() {
    for scheme in schemes(3, 5) {
        let prepare = || scheme.prepare(1000, &mut rng(1));
        if scheme.random_shares() < 5 {
            assert_eq!(
                prepare().unwrap_err(),
                Error::Unsupported {
                    what: "prepared shares",
                    family: scheme.family()
                }
            );
            continue;
        }
        let (secret, (shares, prepared)) = (noise(&mut rng(2), 1000), prepare().unwrap());
        let too_long = vec![1; prepared.capacity() + 1];
        let public = prepared
            .publish(&too_long)
            .unwrap_err()
            .into_prepared()
            .publish(&secret)
            .unwrap();
        let (split_shares, split_public) = scheme.split(&secret, &mut rng(1)).unwrap();
        assert!(shares == split_shares && public.columns() == split_public.columns());

        let public = prepare().unwrap().1.publish(b"short").unwrap();
        let stored = Public::new(
            scheme.clone(),
            public.secret_len(),
            public.columns().to_vec(),
        )
        .unwrap();
        assert_eq!(recover(&shares, &stored).unwrap().secret(), b"short");
    }
}
