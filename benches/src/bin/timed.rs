//! Prints the seconds that one operation takes: `timed WORK FAMILY T N BYTES`.
//!
//! `cargo xtask bench` builds this file in this checkout and in one of the first release, so it may use
//! only what both have. Each sample is a process, which gives both the same state of the allocator.

use std::{
    env,
    error::Error,
    hint::black_box,
    time::{Duration, Instant},
};

use benches::{Sharing, recoverer};
use shamir_mod::{Family, Scheme};

/// The time of one run, after as long a warm-up.
fn seconds(mut work: impl FnMut()) -> f64 {
    let mut sample = || {
        let (start, mut runs) = (Instant::now(), 0);
        while runs < 3 || start.elapsed() < Duration::from_millis(20) {
            let batch = runs / 4 + 1;
            (0..batch).for_each(|_| work());
            runs += batch;
        }
        start.elapsed().as_secs_f64() / f64::from(runs)
    };
    sample();
    sample()
}

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = env::args().skip(1).collect();
    let [work, family, t, n, len] = &arguments[..] else {
        return Err("usage: timed deal|split|recover FAMILY T N BYTES".into());
    };
    let family = Family::ALL.iter().find(|known| known.name() == family);
    let (t, n) = (t.parse()?, n.parse()?);
    let scheme = Scheme::new(*family.ok_or("unknown family")?, t, n)?;
    let mut sharing = Sharing::new(&scheme, len.parse()?);
    let (dealer, from_t) = (scheme.dealer(), recoverer(&scheme, t));

    let (time, right) = match work.as_str() {
        "deal" => {
            sharing.shares.clear();
            let time = seconds(|| sharing.deal(&dealer));
            sharing.recover(&from_t, t);
            (time, sharing.is_recovered())
        }
        "recover" => {
            let time = seconds(|| drop(sharing.recover(&from_t, t)));
            (time, sharing.is_recovered())
        }
        "split" if scheme.family() == Family::Rs => {
            let secret = sharing.secret.get()[0];
            let time = seconds(|| drop(black_box(shamir_mod::split(black_box(secret), t, n))));
            let (shares, public) = shamir_mod::split(secret, t, n)?;
            let recovered = shamir_mod::recover(&shares, &public)?;
            (time, recovered.secret() == secret)
        }
        _ => return Err("unknown work".into()),
    };
    if !right {
        return Err("the output is wrong".into());
    }
    println!("{time}");
    Ok(())
}
