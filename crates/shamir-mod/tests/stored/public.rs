//! A public part as bytes.

use shamir_mod::{Error, Family, Public, Scheme, recover, stored::Fault};

use crate::{KEY, common::rng, described, forged, rs};

#[track_caller]
fn round_trip(public: &Public) -> Public {
    let bytes = public.to_bytes();
    let read = Public::from_bytes(&bytes).unwrap();
    assert_eq!((read.columns(), read.to_bytes()), (public.columns(), bytes));
    read
}

fn fault(bytes: &[u8]) -> Fault {
    match Public::from_bytes(bytes) {
        Err(Error::Unreadable(fault)) => fault,
        other => panic!("{other:?}"),
    }
}

#[test]
fn every_parameter_comes_back() {
    // This g has degree 119, so it takes two words.
    let long_g = shamir_mod::ring_mp::Ring::expanded(127, &0x83.into(), 1).unwrap();
    let long_g = Scheme::builder(Family::Grdp, 3, 5).expanded(long_g.modulus().clone(), 1);
    let long_g = long_g.prime(127).packet(1).build().unwrap();
    for scheme in described().into_iter().chain([long_g]) {
        let (shares, public) = scheme.split(KEY, &mut rng(1)).unwrap();
        let recovered = recover(&shares[2..], &round_trip(&public)).unwrap();
        assert_eq!(recovered.secret(), KEY);
    }
}

#[test]
fn lost_columns_and_prepared_room_come_back() {
    let scheme = Scheme::new(Family::Rs, 3, 5).unwrap();
    let (shares, prepared) = scheme.prepare(100, &mut rng(1)).unwrap();
    let public = round_trip(&prepared.publish(KEY).unwrap());
    assert_eq!(recover(&shares[2..], &public).unwrap().secret(), KEY);

    let mut columns = public.columns().to_vec();
    columns[0] = None;
    let public = round_trip(&Public::new(scheme, KEY.len(), columns).unwrap());
    assert_eq!(recover(&shares[1..], &public).unwrap().secret(), KEY);
}

#[test]
fn every_change_and_every_cut_is_refused() {
    for scheme in described() {
        let bytes = scheme.split(KEY, &mut rng(1)).unwrap().1.to_bytes();
        for at in 0..bytes.len() {
            assert_eq!(fault(&bytes[..at]), Fault::Cut);
            for bit in 0..8 {
                let mut spoilt = bytes.clone();
                spoilt[at] ^= 1 << bit;
                assert_eq!(fault(&spoilt), Fault::Damaged);
            }
        }
    }
    assert_eq!(fault(&rs(2, 3, 1)[0]), Fault::WrongKind);
}

#[test]
fn whatever_is_read_is_written_the_same() {
    for scheme in described() {
        let bytes = scheme.split(KEY, &mut rng(1)).unwrap().1.to_bytes();
        for (at, change) in (12..bytes.len() - 8).flat_map(|at| [(at, 1), (at, 0x82)]) {
            let changed = forged(&bytes, |bytes| bytes[at] ^= change);
            if let Ok(public) = Public::from_bytes(&changed) {
                assert_eq!(public.to_bytes(), changed);
            }
        }
        assert_eq!(
            fault(&forged(&bytes, |bytes| bytes.push(0))),
            Fault::Malformed
        );
    }
}
