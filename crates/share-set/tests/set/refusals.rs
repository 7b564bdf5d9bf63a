//! Bad options, and inputs that do not make one set.

use share_set::{
    Error, Family, Input, Inputs, Piece, Problem, Run, SetId, SplitOptions, Status, has_magic,
    split,
};

use crate::support::{Mode, NONE, RS, Set, data, named};

#[test]
fn bad_options_are_refused_before_anything_is_written() {
    let refused = |options: SplitOptions| {
        let mut outputs = vec![Vec::new(); 6];
        let error = split(&b"secret"[..], &options, &mut outputs, Run::new()).unwrap_err();
        assert!(outputs.iter().all(Vec::is_empty));
        error
    };
    for mode in Mode::all() {
        assert!(matches!(
            refused(mode.options(0, 5)),
            Error::Threshold {
                threshold: 0,
                holders: 5
            }
        ));
        assert!(matches!(
            refused(mode.options(6, 5)),
            Error::Threshold {
                threshold: 6,
                holders: 5
            }
        ));
        assert!(matches!(
            refused(mode.options(0, 0)),
            Error::Threshold { .. }
        ));
        assert!(matches!(
            refused(mode.options(2, 1001)),
            Error::TooManyHolders { holders: 1001 }
        ));
        assert!(matches!(
            refused(mode.options(2, 3)),
            Error::OutputCount { given: 6, .. }
        ));
        for size in [0, 31, (1 << 20) + 1, usize::MAX] {
            assert!(matches!(
                refused(mode.options(3, 5).chunk_size(size)),
                Error::ChunkSize { .. }
            ));
        }
    }
    assert!(matches!(
        refused(RS.options(3, 5).local_repair(true)),
        Error::LocalRepairCode { .. }
    ));
    assert!(matches!(
        refused(SplitOptions::new(3, 5).short(true).code(Family::Br)),
        Error::ShortCode
    ));
    assert!(matches!(
        refused(SplitOptions::new(3, 5).short(true).local_repair(true)),
        Error::ShortCode
    ));
}

#[test]
fn the_longest_chunk_allowed_can_be_read() {
    for mode in Mode::all() {
        let options = mode.options(39, 40);
        let Err(Error::ChunkSize { max, .. }) = options.clone().chunk_size(0).files() else {
            panic!()
        };
        assert_eq!(
            named(&Set::new(&options.chunk_size(max), data(9)).only(0).verify()),
            NONE
        );
    }
}

#[test]
fn too_few_shares_and_the_same_share_twice() {
    for mode in Mode::all() {
        let set = mode.set(3, 5);
        assert_eq!(
            set.with([1, 4]).fails().to_string(),
            "have 2 of the 3 shares needed: 1 and 4"
        );
        let twice = set.with([1, 4]).and(&set.only(3));
        assert!(matches!(twice.fails(), Error::TooFewShares { repeated, .. } if repeated == [4]));
        assert_eq!(twice.open().reports().last().unwrap().copy_of(), Some(1));
    }
}

#[test]
fn the_public_file_is_needed_where_the_code_has_one() {
    for mode in Mode::all() {
        let all = mode.set(3, 5).without_public();
        for (set, needed) in [
            (all.with(1..=4), all.info.has_public_file()),
            (all.clone(), matches!(mode.0, Family::Rs | Family::Gevenodd)),
        ] {
            assert_eq!(set.open().sets()[0].needs_public(), needed);
            if needed {
                assert!(matches!(set.fails(), Error::NoPublicFile));
            } else {
                set.recovers();
            }
        }
    }
}

#[test]
fn two_sets_are_refused_unless_one_is_picked() {
    for mode in Mode::all() {
        let (ours, theirs) = (mode.set(3, 5), Set::new(&mode.options(1, 1), data(7)));
        let both = ours.clone().and(&theirs.only(0));
        let Error::SeveralSets { sets } = both.fails() else {
            panic!()
        };
        assert_eq!(sets[0].id(), ours.info.fingerprint().id());
        assert_eq!(sets[1].inputs(), [ours.files.len()]);
        assert_eq!(named(&both.verify()), NONE);

        let mut inputs = both.open();
        let unknown = inputs.select(Some(SetId::from([7; 16])));
        assert!(matches!(unknown, Err(Error::NoSuchSet { .. })));
        let wanted = ours.info.fingerprint().to_string()[..33].to_uppercase();
        inputs.select(Some(wanted.parse().unwrap())).unwrap();
        let (result, reports) = ours.combine(inputs);
        result.unwrap();
        assert_eq!(named(&reports), [ours.files.len()]);
        assert_eq!(reports[ours.files.len()].problems(), [Problem::OtherSet]);
    }
}

#[test]
fn a_set_is_named_by_at_least_128_bits() {
    for text in [
        "",
        &"a".repeat(31),
        &"a".repeat(65),
        &"g".repeat(32),
        &"é".repeat(32),
    ] {
        assert!(matches!(text.parse::<SetId>(), Err(Error::BadSetId)));
    }
    assert_eq!(
        "AB-ab:".repeat(8).parse::<SetId>().unwrap(),
        SetId::from([0xab; 16])
    );
}

#[test]
fn a_stray_is_named_and_passed_over() {
    for mode in Mode::all() {
        for stray in [Vec::new(), b"hello".to_vec(), data(5000), vec![0; 5000]] {
            assert!(!has_magic(&stray));
            let mut set = mode.set(2, 3).with([1, 2]);
            set.files.insert(0, (Piece::Public, stray));
            assert_eq!(set.recovers(), [0]);
            assert_eq!(set.verify()[0].problems(), [Problem::NotAShare]);
            assert!(matches!(set.only(0).fails(), Error::NoShares));
        }
    }
    assert!(matches!(
        Inputs::open(Vec::<Input<'_>>::new()).ready(),
        Err(Error::NoShares)
    ));
}

#[test]
fn a_newer_version_is_told_from_damage() {
    for mode in Mode::plain() {
        let mut newer = mode.set(2, 3);
        newer.files.iter_mut().for_each(|(_, file)| file[8] = 3);
        assert!(matches!(
            newer.fails(),
            Error::NewerVersion {
                input: 0,
                version: 3
            }
        ));
        let beside = newer.only(0).and(&mode.set(2, 3));
        assert_eq!(beside.recovers(), [0]);
        assert_eq!(beside.verify()[0].status(), Status::Foreign);
    }
}

#[test]
fn opening_tells_what_is_missing() {
    let set = RS.set(3, 5).with([2, 5]).without_public();
    let found = &set.open().sets()[0];
    assert_eq!(
        (found.threshold(), found.shares(), found.has_public()),
        (3, &[2, 5][..], false)
    );
    assert_eq!(
        found.missing(),
        [
            Piece::Share(1),
            Piece::Share(3),
            Piece::Share(4),
            Piece::Public
        ]
    );
}
