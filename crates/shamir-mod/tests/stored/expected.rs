//! A recovery that is told the threshold or the split.

use shamir_mod::{
    Error, Family, Recovered, Scheme,
    stored::{self, Expected, Fault, StoredShare},
};

use crate::{KEY, rs, split};

fn faults(recovered: &Recovered) -> Vec<(usize, Fault)> {
    let all = recovered.passed_over().iter();
    all.map(|share| (share.index(), share.fault())).collect()
}

#[test]
fn a_forged_share_of_threshold_one_is_refused_or_passed_over() {
    let (ours, expected) = (rs(3, 5, 1), Expected::new().threshold(3));
    // The same seed gives it the same identifier.
    for seed in [1, 2] {
        let forged = split(&Scheme::new(Family::Rs, 1, 9).unwrap(), b"theirs", seed);
        assert_eq!(stored::recover(&forged[..1]).unwrap().secret(), b"theirs");
        for (have, count) in [(0, 1), (2, 1), (2, 9)] {
            let found = expected.recover(forged[..count].iter().chain(&ours[..have]));
            let is_short =
                matches!(found, Err(Error::NoQuorum { have: h, need: Some(3), .. }) if h == have);
            assert!(is_short, "{found:?}");
        }
        let found = expected.recover(forged.iter().chain(&ours[2..])).unwrap();
        let fault = Fault::UnexpectedThreshold { threshold: 1 };
        assert_eq!(found.secret(), KEY);
        assert_eq!(faults(&found), Vec::from_iter((0..9).map(|i| (i, fault))));
    }
}

#[test]
fn the_identifier_chooses_between_two_quorums() {
    let scheme = Scheme::new(Family::Rs, 2, 3).unwrap();
    let (ours, other) = (rs(2, 3, 1), split(&scheme, b"other", 2));
    let share = StoredShare::from_bytes(&ours[0]).unwrap();
    let expected = Expected::new().split_id(share.split_id());
    let given = [&other[..], &ours[1..]].concat();
    let mixed = stored::recover(&given).unwrap_err();
    assert_eq!(mixed, Error::MixedShares { indices: [0, 3] });

    let found = expected.recover(&given).unwrap();
    assert_eq!(found.secret(), KEY);
    assert_eq!(
        faults(&found),
        [0, 1, 2].map(|i| (i, Fault::UnexpectedSplit))
    );
    assert_eq!(
        expected.recover(&other[..1]).unwrap_err().to_string(),
        "no usable share was given: the share at index 0 is not of the expected split"
    );
    assert!(expected.threshold(3).recover(&ours).is_err());
}

#[test]
fn an_identifier_of_another_length_is_an_error() {
    let found = Expected::new().split_id(&[0; 32]).recover(rs(2, 3, 1));
    assert_eq!(
        found.unwrap_err().to_string(),
        "16 bytes of identifier are needed, but 32 were given"
    );
}
