//! The paper's claims, measured on our own kernels. Speeds count the bytes of secret.

use std::cell::Cell;

use anyhow::Result;
use benches::{Columns, Sharing, generator, last_holders};
use shamir_mod::{Family, Scheme};

use crate::{
    race::{Contender, race},
    report::{Report, speed},
    sharing::{dealing, recovering, recovers},
};

/// Whole stripes for every prime used, and small enough that the arithmetic shows rather than the memory.
const LEN: usize = 24 << 10;

/// Dealing with the random shares already drawn.
fn encoding(scheme: &Scheme) -> Contender<'_, Sharing> {
    let dealer = scheme.dealer();
    let reset = |sharing: &mut Sharing| {
        sharing.public.clear();
        sharing.shares.get_mut()[scheme.random_shares()..]
            .iter_mut()
            .for_each(|share| share.fill(0));
    };
    let encode = move |sharing: &mut Sharing| {
        dealer
            .complete(
                sharing.secret.get()[0],
                &mut sharing.shares.get_mut(),
                &mut sharing.public.get_mut(),
            )
            .unwrap();
    };
    Contender::new(reset, encode, recovers(scheme))
}

/// Solving for all erasures, from t shares.
fn rebuilding<'a>(
    scheme: &'a Scheme,
    all: &'a Cell<Option<Columns>>,
) -> Result<Contender<'a, Sharing>> {
    let (holders, public) = last_holders(scheme, scheme.threshold());
    let rebuilder = scheme.rebuilder(&holders, &public)?;
    let rebuild = move |sharing: &mut Sharing| {
        let (mut columns, shares) = (all.take().unwrap(), &sharing.shares.get()[holders[0] - 1..]);
        rebuilder
            .rebuild(
                shares,
                &sharing.public.get(),
                sharing.recovered.get_mut()[0],
                &mut columns.get_mut(),
            )
            .unwrap();
        all.set(Some(columns));
    };
    Ok(Contender::new(
        |sharing: &mut Sharing| {
            all.set(Some(Columns::random(
                scheme.holders(),
                scheme.column_len(sharing.secret_len()),
            )))
        },
        rebuild,
        |sharing| {
            sharing.is_recovered()
                && all
                    .take()
                    .is_some_and(|all| all.get() == sharing.shares.get())
        },
    ))
}

/// Publishing a secret for prepared shares, if the family has them.
fn publishing(scheme: &Scheme) -> Result<Option<f64>> {
    if scheme.random_shares() < scheme.holders() {
        return Ok(None);
    }
    let secret = Columns::random(1, LEN);
    let secret = secret.get()[0];
    let (shares, prepared, public) = (Cell::new(Vec::new()), Cell::new(None), Cell::new(None));
    let prepare = |_: &mut ()| {
        let made = scheme.prepare(LEN, &mut generator()).unwrap();
        shares.set(made.0);
        prepared.set(Some(made.1));
    };
    let publish = |_: &mut ()| {
        public.set(
            prepared
                .take()
                .and_then(|prepared| prepared.publish(secret).ok()),
        )
    };
    let check = |_: &mut ()| {
        public.take().is_some_and(|public| {
            shamir_mod::recover(&shares.take(), &public)
                .unwrap()
                .secret()
                == secret
        })
    };
    Ok(Some(
        race(
            &mut (),
            101,
            [Contender::new(prepare, publish, check).once()],
        )?[0],
    ))
}

pub(crate) fn run(report: &mut Report) -> Result<()> {
    report.table(
        "claims",
        &[
            "scheme",
            "encode",
            "draw and encode",
            "publish, prepared",
            "recover D0 only",
            "solve all erasures",
        ],
    );
    for (t, n) in [(3, 5), (10, 16), (14, 16)] {
        for &family in Family::ALL {
            let (scheme, all) = (Scheme::new(family, t, n)?, Cell::new(None));
            let contenders = [
                encoding(&scheme),
                dealing(&scheme),
                recovering(&scheme, t, None),
                rebuilding(&scheme, &all)?,
            ];
            let [encode, deal, recover, rebuild] =
                race(&mut Sharing::new(&scheme, LEN), 21, contenders)?.map(|s| speed(LEN, s));
            let publish = publishing(&scheme)?.map_or(String::new(), |seconds| speed(LEN, seconds));
            report.row(&[
                format!("`{family}` {t}-of-{n}"),
                encode,
                deal,
                publish,
                recover,
                rebuild,
            ]);
        }
    }
    Ok(())
}
