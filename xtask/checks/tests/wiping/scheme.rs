//! `shamir-mod`, and through it the four crates below.

use std::thread;

use shamir_mod::{
    Error, Family, Generator, Public, Scheme, Share,
    gf::Field,
    plain::Format,
    rand_core::Rng,
    recover,
    stored::{self, Expected, StoredShare},
};

use crate::Search;

fn schemes() -> Vec<Scheme> {
    let variants = |&family: &Family| {
        let plain = || Scheme::builder(family, 3, 7);
        if family.is_array() {
            let general = plain().prime(17).packet(40);
            vec![
                plain(),
                general,
                plain().local_repair(),
                plain().expanded(1.into(), 3).prime(3),
            ]
        } else {
            vec![plain(), plain().field(Field::GF65536)]
        }
    };
    let builders = Family::ALL.iter().flat_map(variants);
    builders.map(|builder| builder.build().unwrap()).collect()
}

fn rng(seed: u8) -> Generator {
    Generator::from_key(&[seed; 32])
}

fn look_for_shares(search: &mut Search, shares: &[Share]) {
    shares
        .iter()
        .for_each(|share| search.look_for("a share", share.as_bytes()));
}

fn split(search: &mut Search, scheme: &Scheme, len: usize) -> (Vec<u8>, Vec<Share>, Public) {
    let secret = search.secret(len);
    let (shares, public) =
        search.watch_all("split", || scheme.split(&secret, &mut rng(2)).unwrap());
    look_for_shares(search, &shares);
    (secret, shares, public)
}

#[test]
fn splitting_and_recovering() {
    for (scheme, len) in schemes().iter().flat_map(|s| [(s, 33), (s, 5001)]) {
        Search::assert_clean((scheme, len), |search| {
            let (secret, shares, public) = split(search, scheme, len);
            for given in [&shares[4..], &shares[1..]] {
                search.watch_all("recover", || {
                    assert!(recover(given, &public).unwrap().secret() == secret)
                });
            }
            search.watch_all("dropping the shares", || drop(shares));
        });
    }
}

#[test]
fn liars_and_errors() {
    // An error value is the difference from the true share, so blanking a share makes it secret.
    let blank = |share: &Share, part: &dyn Fn(usize) -> bool| {
        let bytes = share.as_bytes().iter().enumerate();
        let bytes: Vec<_> = bytes
            .map(|(at, &byte)| if part(at) { 0 } else { byte })
            .collect();
        Share::new(share.holder(), &bytes)
    };
    for scheme in schemes() {
        Search::assert_clean(&scheme, |search| {
            let (secret, shares, public) = split(search, &scheme, 3001);
            let lying = |part: &dyn Fn(usize, usize) -> bool| -> Vec<_> {
                shares
                    .iter()
                    .map(|share| blank(share, &|at| part(share.holder(), at)))
                    .collect()
            };
            let (len, unit) = (shares[0].as_bytes().len(), scheme.column_unit());
            let packet = scheme.layout().map_or(unit, |layout| layout.packet());
            let lane = |at: usize| at / unit + at % packet / scheme.field().map_or(1, |_| unit);
            let cases = [
                ("one liar", lying(&|holder, _| holder == 2)),
                (
                    "a liar for each codeword",
                    lying(&|holder, at| lane(at) % 7 + 1 == holder),
                ),
                (
                    "one wrong byte",
                    lying(&|holder, at| holder == 5 && at == len / 2),
                ),
            ];
            for (operation, given) in cases {
                search.watch_all(operation, || {
                    let recovered = recover(&given, &public).unwrap();
                    assert!(recovered.secret() == secret);
                    assert!(!recovered.liars().is_empty() || !recovered.mended().is_empty());
                });
            }

            let hopeless = lying(&|holder, at| holder <= 3 && at > len / 2);
            let cut = [&shares[..3], &[Share::new(4, &shares[3].as_bytes()[1..])]].concat();
            search.watch_all("a refusal", || {
                assert!(matches!(
                    recover(&hopeless, &public),
                    Err(Error::Inconsistent)
                ));
                assert!(matches!(
                    recover(&cut, &public),
                    Err(Error::ShareLength { .. })
                ));
                assert!(matches!(
                    recover(&shares[..2], &public),
                    Err(Error::TooFewShares { .. })
                ));
            });
        });
    }
}

#[test]
fn rebuilding() {
    for scheme in schemes() {
        Search::assert_clean(&scheme, |search| {
            let (mut secret, shares, public) = split(search, &scheme, 40 * scheme.secret_unit());
            let given: Vec<_> = shares[3..].iter().map(Share::as_bytes).collect();
            let columns: Vec<_> = public
                .columns()
                .iter()
                .flatten()
                .map(Vec::as_slice)
                .collect();
            let numbers: Vec<_> = (0..columns.len()).collect();
            let mut buffers = vec![vec![0; given[0].len()]; 7 + columns.len()];
            let mut outputs: Vec<_> = buffers.iter_mut().map(Vec::as_mut_slice).collect();
            let (rebuilt, parities) = outputs.split_at_mut(7);
            search.watch_all("rebuild", || {
                let rebuilder = scheme.rebuilder(&[4, 5, 6, 7], &numbers).unwrap();
                rebuilder
                    .rebuild(&given, &columns, &mut secret, rebuilt)
                    .unwrap();
                let rebuilt: Vec<_> = rebuilt.iter().map(|share| &**share).collect();
                scheme.dealer().public(&secret, &rebuilt, parities).unwrap();
            });
            assert!(rebuilt[0] == shares[0].as_bytes() && *parities == *columns);
        });
    }
}

#[test]
fn refreshing() {
    for scheme in schemes() {
        Search::assert_clean(&scheme, |search| {
            let (_, shares, public) = split(search, &scheme, 1001);
            let (deltas, _) = search.watch_all("refresh", || public.refresh(&mut rng(3)).unwrap());
            deltas
                .iter()
                .for_each(|delta| search.look_for("a delta", delta.as_bytes()));
            let fresh = search.watch_all("adding a delta", || {
                [shares[0].refreshed(&deltas[0]).unwrap()]
            });
            look_for_shares(search, &fresh);
            search.watch_all("dropping", || drop((shares, deltas, fresh)));
        });
    }
}

#[test]
fn prepared_shares() {
    for scheme in schemes()
        .iter()
        .filter(|s| s.random_shares() == s.holders())
    {
        Search::assert_clean(scheme, |search| {
            // The state is the parities of a zero secret, so publishing one shows it.
            let prepare = || scheme.prepare(1001, &mut rng(4)).unwrap();
            let (shares, twin) = prepare();
            look_for_shares(search, &shares);
            for parity in twin.publish(&[]).unwrap().columns().iter().flatten() {
                search.look_for("the prepared state", parity);
            }
            let capacity = search.watch_all("never publishing", || prepare().1.capacity());
            let secret = search.secret(capacity + 1);
            search.watch_all("a secret too long", || {
                drop(prepare().1.publish(&secret).unwrap_err())
            });
            search.watch_all("publishing", || {
                drop(prepare().1.publish(&secret[1..]).unwrap())
            });
        });
    }
}

#[test]
fn drawing_from_a_generator() {
    Search::assert_clean((), |search| {
        let key: [u8; 32] = search.secret(32).try_into().unwrap();
        let mut rng = search.watch_all("keying", || Generator::from_key(&key));
        for len in [20, 300, 512, 5000, 70_001] {
            let mut drawn = vec![0; len];
            search.watch_all("a draw", || rng.fill_bytes(&mut drawn));
            search.look_for("keystream", &drawn);
        }
        // The bytes that the generator holds ready, and has not given out.
        let (mut twin, mut all) = (Generator::from_key(&key), vec![0; 80_000]);
        twin.fill_bytes(&mut all);
        search.look_for("later keystream", &all[75_833..]);
        search.watch_all("dropping it from the heap", || drop(Box::new(rng)));
    });
}

#[test]
fn keys_without_a_plan() {
    let scheme = Scheme::new(Family::Rs, 3, 5).unwrap();
    for len in [31, 32, 64] {
        Search::assert_clean(len, |search| {
            let (secret, mut shares, public) = split(search, &scheme, len);
            for first in [2, 1, 0] {
                shares[0] = Share::new(1, &vec![0; len]);
                search.watch_all("recover", || {
                    assert!(recover(&shares[first..], &public).unwrap().secret() == secret)
                });
            }
        });
    }
}

#[test]
fn stored_shares() {
    let key = Scheme::new(Family::Rs, 3, 5).unwrap();
    let all = schemes().into_iter().map(|scheme| (scheme, 1001));
    for (scheme, len) in all.chain([(key, 32)]) {
        Search::assert_clean(&scheme, |search| {
            let secret = search.secret(len);
            let split = || stored::split_with(&scheme, &secret, &mut rng(5)).unwrap();
            let shares = search.watch_all("split", split);
            for share in &shares {
                let sealed = &share.as_bytes()[..share.as_bytes().len() - 8];
                let own = &sealed[sealed.len() - scheme.column_len(len)..];
                let hex: String = own.iter().map(|byte| format!("{byte:02x}")).collect();
                search.look_for("a share", own);
                search.look_for("a share as text", hex.as_bytes());
            }

            let whole: Vec<_> = shares.iter().map(StoredShare::as_bytes).collect();
            let faulty = [&whole[..], &[whole[0], &whole[1][..whole[1].len() - 1]]].concat();
            for given in [&whole[..3], &whole, &faulty] {
                search.watch_all("recover", || {
                    assert!(stored::recover(given).unwrap().secret() == secret)
                });
            }
            search.watch_all("a refusal", || {
                stored::recover(&faulty[faulty.len() - 3..]).unwrap_err()
            });
            search.watch_all("recover as expected", || {
                let expected = Expected::new().threshold(3).split_id(shares[0].split_id());
                assert!(expected.recover(&faulty).unwrap().secret() == secret);
                expected.threshold(2).recover(&faulty).unwrap_err()
            });
            search.watch_all("reading one", || drop(StoredShare::from_bytes(whole[0])));

            // A `Value` hands its string over, and takes the new one at its final size.
            let text = search.watch("serialising", || serde_json::to_value(&shares[0]).unwrap());
            search.watch("deserialising", || {
                assert!(serde_json::from_value::<StoredShare>(text).unwrap() == shares[0])
            });
            search.watch_all("dropping the shares", || drop(shares));
        });
    }
}

#[test]
fn plain_shares() {
    let formats = [Format::SHARKS, Format::VAULT];
    for (format, len) in formats
        .into_iter()
        .flat_map(|f| [31, 32, 5001].map(|len| (f, len)))
    {
        Search::assert_clean((format, len), |search| {
            let (secret, mut coefficients) = (search.secret(len), vec![0; 2 * len]);
            rng(7).fill_bytes(&mut coefficients);
            search.look_for("a coefficient", &coefficients);
            let split = || format.split_with(&secret, 3, 7, &mut rng(7)).unwrap();
            let shares = search.watch_all("split", split);
            let others = search.watch_all("split", || format.split(&secret, 3, 7).unwrap());
            for share in shares.iter().chain(&others) {
                search.look_for("a share", share.as_bytes());
            }

            let whole: Vec<_> = shares.iter().map(|share| share.as_ref().to_vec()).collect();
            let blanked = |count: usize| {
                let mut given = whole.clone();
                (given[..count].iter_mut()).for_each(|share| share[1..len].fill(0));
                given
            };
            let copied = [&whole[..], &whole[..1]].concat();
            for given in [&whole[4..], &copied, &blanked(2)] {
                search.watch_all("recover", || {
                    assert!(format.recover(3, given).unwrap().secret() == secret)
                });
            }
            for given in [blanked(3), [blanked(1), copied].concat()] {
                search.watch_all("a refusal", || format.recover(3, &given).unwrap_err());
            }
            search.watch_all("dropping the shares", || drop((shares, others)));
        });
    }
}

/// Wiping the stack must not take much more of it than the work did.
#[test]
fn a_small_stack_suffices() {
    let work = || {
        for (scheme, len) in schemes().iter().flat_map(|s| [(s, 32), (s, 5001)]) {
            let secret = vec![7; len];
            let shares = stored::split_with(scheme, &secret, &mut rng(6)).unwrap();
            assert!(stored::recover(&shares).unwrap().secret() == secret);
        }
    };
    // A search sees what any thread frees, so this test takes its turn like the others.
    Search::assert_clean((), |search| {
        search.secret(32);
        let small = thread::Builder::new().stack_size(32 << 10);
        search.watch("a small stack", || {
            small.spawn(work).unwrap().join().unwrap()
        });
    });
}
