//! Splitting and recovering in memory, beside the secret-sharing crates and the first release.
//! Speeds count the bytes of secret.

use anyhow::Result;
use benches::{Sharing, generator, recoverer};
use blahaj::{Share, Sharks};
use shamir_mod::{Family, Scheme, plain::Format, rand_core::Rng, stored};
use sss_rs::basic_sharing as sss;
use vsss_rs::Gf256;

use crate::{
    race::{Contender, race},
    release::Release,
    report::{Report, speed, time},
};

const LEN: usize = 1 << 20;
const CRATES: [&str; 3] = ["blahaj", "vsss-rs", "sss-rs"];

/// Splitting, and recovering from t shares, each in one call.
fn both<'a, T: 'a, R: 'a>(
    secret: &'a [u8],
    mut split: impl FnMut(&[u8]) -> T + 'a,
    recover: impl Fn(&T) -> R + Copy + 'a,
    bytes: fn(&R) -> &[u8],
) -> [Contender<'a, Sharing>; 2] {
    let shares = split(secret);
    [
        Contender::returning(
            move |_| split(secret),
            move |_, shares| bytes(&recover(&shares)) == secret,
        ),
        Contender::returning(
            move |_| recover(&shares),
            move |_, recovered| bytes(&recovered) == secret,
        ),
    ]
}

/// Dealing into the same buffers each time.
pub(crate) fn dealing(scheme: &Scheme) -> Contender<'_, Sharing> {
    let dealer = scheme.dealer();
    Contender::new(
        |sharing: &mut Sharing| sharing.shares.clear(),
        move |sharing| sharing.deal(&dealer),
        recovers(scheme),
    )
}

/// Whether all shares agree, and give the secret.
pub(crate) fn recovers(scheme: &Scheme) -> impl Fn(&mut Sharing) -> bool {
    let recoverer = recoverer(scheme, scheme.holders());
    move |sharing| {
        sharing.recover(&recoverer, scheme.holders()).is_empty() && sharing.is_recovered()
    }
}

/// Recovering into the same buffer each time, from the last `count` shares, of which `liar` is all wrong.
pub(crate) fn recovering(
    scheme: &Scheme,
    count: usize,
    liar: Option<usize>,
) -> Contender<'_, Sharing> {
    let (dealer, recoverer) = (scheme.dealer(), recoverer(scheme, count));
    let reset = move |sharing: &mut Sharing| {
        sharing.deal(&dealer);
        liar.inspect(|holder| generator().fill_bytes(sharing.shares.get_mut()[holder - 1]));
        sharing.recovered.clear();
    };
    Contender::new(
        reset,
        move |sharing| assert_eq!(sharing.recover(&recoverer, count), liar.as_slice()),
        |sharing| sharing.is_recovered(),
    )
}

/// The seconds of the reusable form, of one call, and of the fastest crate with its name.
struct Times {
    reusable: f64,
    one_call: f64,
    /// One call that does not key a generator of its own, as the peers do not.
    kept_generator: f64,
    peer: (&'static str, f64),
}

/// The times to split and to recover.
fn measure(len: usize, t: usize, n: usize, rounds: usize) -> Result<[Times; 2]> {
    let scheme = Scheme::new(Family::Rs, t, n)?;
    let mut sharing = Sharing::new(&scheme, len);
    let secret = &sharing.secret.get()[0].to_vec();
    let (sharks, mut rng, mut kept) = (&Sharks(t as u8), generator(), generator());
    let ours =
        |(shares, public): &(Vec<_>, _)| shamir_mod::recover(&shares[n - t..], public).unwrap();
    let pairs = [
        [dealing(&scheme), recovering(&scheme, t, None)],
        both(
            secret,
            |secret| shamir_mod::split(secret, t, n).unwrap(),
            ours,
            shamir_mod::Recovered::secret,
        ),
        both(
            secret,
            |secret| scheme.split(secret, &mut kept).unwrap(),
            ours,
            shamir_mod::Recovered::secret,
        ),
        both(
            secret,
            |secret| sharks.dealer(secret).take(n).collect::<Vec<_>>(),
            |shares| sharks.recover(&shares[n - t..]).unwrap(),
            Vec::as_slice,
        ),
        both(
            secret,
            |secret| Gf256::split_bytes(t, n, secret, &mut rng).unwrap(),
            |shares| Gf256::combine_bytes(&shares[n - t..]).unwrap(),
            Vec::as_slice,
        ),
        both(
            secret,
            |secret| sss::from_secrets_compressed(secret, t as u8, n as u8, None).unwrap(),
            |shares| sss::reconstruct_secrets_compressed(&shares[n - t..]).unwrap(),
            Vec::as_slice,
        ),
    ];
    let mut contenders = pairs.into_iter().flatten();
    let seconds: [f64; 12] = race(
        &mut sharing,
        rounds,
        std::array::from_fn(|_| contenders.next().unwrap()),
    )?;
    Ok([0, 1].map(|work| Times {
        reusable: seconds[work],
        one_call: seconds[2 + work],
        kept_generator: seconds[4 + work],
        peer: fastest(seconds[6 + work..].iter().copied().step_by(2)),
    }))
}

/// The seconds from a key to five byte strings, and back from three: ours, and the fastest crate's.
fn measure_stored() -> Result<(f64, (&'static str, f64))> {
    type Key = [u8; 32];
    let (mut key, sharks, mut rng) = (Key::default(), Sharks(3), generator());
    rng.fill_bytes(&mut key);
    let is_key = |key: &Key, found: Vec<u8>| found == key;
    let ours = |key: &Key| stored::recover(&stored::split(key, 3, 5).unwrap()[2..]).unwrap();
    let blahaj = |key: &Key| {
        let shares = sharks.dealer(key).take(5);
        let kept: Vec<_> = shares.map(|share| Vec::from(&share)).collect();
        let shares = [2, 3, 4].map(|i| Share::try_from(&kept[i][..]).unwrap());
        sharks.recover(&shares).unwrap()
    };
    // The shares of these two are byte strings already.
    let vsss = |key: &Key| {
        let kept = Gf256::split_bytes(3, 5, &key[..], &mut rng).unwrap();
        Gf256::combine_bytes(&kept[2..]).unwrap()
    };
    let sss = |key: &Key| {
        let kept = sss::from_secrets_compressed(&key[..], 3, 5, None).unwrap();
        sss::reconstruct_secrets_compressed(&kept[2..]).unwrap()
    };
    let contenders = [
        Contender::returning(ours, |key, found| found.secret() == key),
        Contender::returning(blahaj, is_key),
        Contender::returning(vsss, is_key),
        Contender::returning(sss, is_key),
    ];
    let [ours, peers @ ..] = race(&mut key, 31, contenders)?;
    Ok((ours, fastest(peers)))
}

/// The seconds to split at 3-of-5 and to recover, for `plain` and then for `blahaj`.
fn measure_plain(len: usize, rounds: usize) -> Result<[f64; 4]> {
    let mut sharing = Sharing::new(&Scheme::new(Family::Rs, 3, 5)?, len);
    let (secret, sharks) = (&sharing.secret.get()[0].to_vec(), &Sharks(3));
    let [split, recover] = both(
        secret,
        |secret| Format::SHARKS.split(secret, 3, 5).unwrap(),
        |shares| Format::SHARKS.recover(3, &shares[2..]).unwrap(),
        shamir_mod::Recovered::secret,
    );
    let [their_split, their_recover] = both(
        secret,
        |secret| sharks.dealer(secret).take(5).collect::<Vec<_>>(),
        |shares| sharks.recover(&shares[2..]).unwrap(),
        Vec::as_slice,
    );
    let contenders = [split, recover, their_split, their_recover];
    race(&mut sharing, rounds, contenders)
}

/// The name and the seconds of the fastest of the [`CRATES`].
fn fastest(seconds: impl IntoIterator<Item = f64>) -> (&'static str, f64) {
    let peers = CRATES.into_iter().zip(seconds);
    peers.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap()
}

fn against_release(report: &mut Report, release: &Release) -> Result<()> {
    /// Whole stripes for both primes, and few enough to stay in cache.
    const CACHED: usize = 24 << 10;
    #[cfg(target_arch = "x86_64")]
    let has_vaes = is_x86_feature_detected!("vaes");
    #[cfg(not(target_arch = "x86_64"))]
    let has_vaes = false;
    let split_goal = if has_vaes { 1.6 } else { 1.1 };

    for (work, operation, len, goal) in [
        ("split 1 MiB, 3-of-5", "deal rs 3 5", LEN, split_goal),
        (
            "split 1 MiB, 3-of-5, one call",
            "split rs 3 5",
            LEN,
            split_goal,
        ),
        ("split 32 bytes, 3-of-5, one call", "split rs 3 5", 32, 1.5),
        (
            "recover 24 KiB, `gevenodd` 3-of-5",
            "recover gevenodd 3 5",
            CACHED,
            1.5,
        ),
        (
            "recover 24 KiB, `gevenodd` 10-of-16",
            "recover gevenodd 10 16",
            CACHED,
            1.5,
        ),
    ] {
        let [ours, theirs] = release.race(operation, len)?;
        let show = |seconds| match len {
            32 => time(seconds),
            _ => speed(len, seconds),
        };
        report.versus(work, ours, ("release 5ef5f5e", theirs), Some(goal), show);
    }
    Ok(())
}

pub(crate) fn run(report: &mut Report) -> Result<()> {
    let per_second = |seconds| speed(LEN, seconds);
    report.versus_table("sharing");
    for (t, n, rounds) in [(3, 5, 9), (10, 16, 5)] {
        for (work, times) in ["split", "recover"]
            .into_iter()
            .zip(measure(LEN, t, n, rounds)?)
        {
            let work = format!("{work} 1 MiB, {t}-of-{n}");
            report.versus(&work, times.reusable, times.peer, None, per_second);
            report.versus(
                &format!("{work}, one call"),
                times.one_call,
                times.peer,
                None,
                per_second,
            );
        }
    }
    let [split, recover] = measure(32, 3, 5, 31)?;
    for (work, ours, peer, goal) in [
        (
            "split 32 bytes, 3-of-5, one call",
            split.one_call,
            split.peer,
            Some(1.3),
        ),
        (
            "the same with a generator kept between calls",
            split.kept_generator,
            split.peer,
            None,
        ),
        (
            "recover 32 bytes, 3-of-5, one call",
            recover.one_call,
            recover.peer,
            Some(2.0),
        ),
    ] {
        report.versus(work, ours, peer, goal, time);
    }
    let (ours, peer) = measure_stored()?;
    report.versus(
        "`stored` split and recovery of 32 bytes",
        ours,
        peer,
        Some(1.0),
        time,
    );
    let (key, long) = (measure_plain(32, 31)?, measure_plain(LEN, 5)?);
    for (i, work) in ["split", "recover"].into_iter().enumerate() {
        let row = format!("`plain` {work} 32 bytes, 3-of-5");
        report.versus(&row, key[i], ("blahaj", key[2 + i]), Some(1.0), time);
        let row = format!("`plain` {work} 1 MiB, 3-of-5");
        report.versus(&row, long[i], ("blahaj", long[2 + i]), None, per_second);
    }
    if let Some(release) = Release::find()? {
        against_release(report, &release)?;
    }

    let scheme = Scheme::new(Family::Rs, 3, 5)?;
    let draw = |sharing: &mut Sharing| {
        let mut rng = generator();
        sharing
            .shares
            .get_mut()
            .into_iter()
            .for_each(|share| rng.fill_bytes(share));
    };
    let drawn = |sharing: &mut Sharing| {
        sharing
            .shares
            .get()
            .iter()
            .all(|share| share.chunks(16).all(|block| block != [0; 16]))
    };
    let alone = Contender::new(|sharing: &mut Sharing| sharing.shares.clear(), draw, drawn);
    let [split, alone] = race(
        &mut Sharing::new(&scheme, LEN),
        31,
        [dealing(&scheme), alone],
    )?;
    report.versus(
        "split 1 MiB, 3-of-5",
        split,
        ("the generator alone", alone),
        Some(0.8),
        per_second,
    );

    // The floor for recovery: a plain loop that reads the same columns, and writes nothing.
    for (t, n) in [(3, 5), (10, 16)] {
        let scheme = Scheme::new(Family::Rs, t, n)?;
        let read = |sharing: &Sharing| {
            let columns = [&sharing.shares.get()[n - t..], &sharing.public.get()].concat();
            columns.into_iter().fold(0, |all, column| {
                column.iter().fold(all, |all, byte| all | byte)
            })
        };
        let contenders = [
            recovering(&scheme, t, None),
            Contender::returning(read, |_, all| all == 0xFF),
        ];
        let [recover, read] = race(&mut Sharing::new(&scheme, LEN), 15, contenders)?;
        report.versus(
            &format!("recover 1 MiB, {t}-of-{n}"),
            recover,
            ("reading its inputs alone", read),
            Some(0.85),
            per_second,
        );
    }

    let scheme = Scheme::new(Family::Rs, 3, 7)?;
    let contenders = [
        recovering(&scheme, 7, Some(4)),
        recovering(&scheme, 7, None),
    ];
    let [liar, honest] = race(&mut Sharing::new(&scheme, LEN), 31, contenders)?;
    report.versus(
        "recover 1 MiB, 3-of-7, one liar",
        liar,
        ("no liar", honest),
        Some(0.3),
        per_second,
    );
    Ok(())
}
