//! Repair and reshare.

use share_set::{Error, Piece, Run};

use crate::support::{Mode, NONE, RS, Set, data, named, outputs, ruin};

type Files = Vec<(Piece, Vec<u8>)>;

fn repair(set: &Set, pieces: Vec<Piece>) -> Result<(Files, Vec<usize>), Error> {
    let mut files: Files = pieces
        .into_iter()
        .map(|piece| (piece, Vec::new()))
        .collect();
    let outcome = set.open().repair(&mut files, Run::new().threads(3));
    outcome.result.map(|_| (files, named(&outcome.reports)))
}

#[test]
fn repair_rebuilds_every_file_byte_for_byte() {
    for mode in Mode::all() {
        let options = mode.options(3, 5).chunk_size(100);
        let size = Set::new(&options, Vec::new()).info.chunk_size();
        for len in [0, 2 * size - 32, 777] {
            let set = Set::new(&options, data(len));
            assert!(repair(&set.with([2, 3, 5]), set.info.pieces()).unwrap().0 == set.files);
        }
    }
}

#[test]
fn repair_mends_damaged_files_and_writes_only_those_chosen() {
    for mode in Mode::all() {
        let whole = mode.set(3, 5);
        let mut set = whole.clone();
        set.file(0)[20] ^= 1;
        ruin(set.record_mut(3, 1, 0));
        set.file(3).push(0);
        let (files, damaged) = repair(&set, vec![Piece::Share(4), Piece::Share(1)]).unwrap();
        assert!(files == [whole.files[3].clone(), whole.files[0].clone()]);
        assert_eq!(damaged, [0, 3]);
    }
}

#[test]
fn all_the_grdp_shares_rebuild_its_public_file() {
    for mode in Mode::all().filter(|mode| mode.0 == share_set::Family::Grdp) {
        let set = mode.set(3, 5);
        assert!(
            repair(&set.clone().without_public(), vec![Piece::Public])
                .unwrap()
                .0
                == set.files[5..]
        );
    }
}

#[test]
fn repair_refuses_what_it_cannot_do() {
    for mode in Mode::all() {
        let sealed = Set::new(&mode.options(2, 3).sealed(true), data(9));
        assert!(matches!(
            repair(&sealed, vec![Piece::Share(1)]),
            Err(Error::Sealed)
        ));
        let set = mode.set(2, 3);
        for piece in [Piece::Share(0), Piece::Share(4)] {
            assert!(matches!(
                repair(&set, vec![piece]),
                Err(Error::NoSuchPiece { .. })
            ));
        }
        assert_eq!(
            repair(&set, vec![Piece::Public]).is_ok(),
            set.info.has_public_file()
        );
        assert!(matches!(
            repair(&set.with([1]), vec![Piece::Share(2)]),
            Err(Error::TooFewShares { .. })
        ));
    }
}

#[test]
fn reshare_goes_from_any_kind_to_any_other() {
    let mut set = Set::new(&RS.options(2, 3).sealed(true).chunk_size(64), data(1000));
    let kinds = Mode::all().map(|mode| mode.options(3, 4));
    for (i, options) in kinds
        .chain([RS.options(2, 5).short(true), RS.options(1, 2)])
        .enumerate()
    {
        let options = options.chunk_size(70 + 40 * i);
        let mut files = outputs(&options);
        let quorum = set.with(1..=set.info.threshold());
        let dealt = quorum
            .open()
            .reshare(&options, &mut files, Run::new())
            .result
            .unwrap();
        let new = Set::of(&options, &dealt, files, data(1000));
        assert_eq!(new.recovers(), NONE);
        assert!(matches!(
            new.clone().and(&quorum).fails(),
            Error::SeveralSets { .. }
        ));
        set = new;
    }
}

#[test]
fn a_reshare_that_fails_leaves_no_set_of_a_shorter_secret() {
    let mut set = RS.set(2, 2);
    ruin(set.body(0, 3, 0));
    let options = RS.options(2, 2).chunk_size(100);
    let mut files = outputs(&options);
    let outcome = set.open().reshare(&options, &mut files, Run::new());
    assert!(matches!(
        outcome.result,
        Err(Error::TooDamaged { chunk: 3, .. })
    ));
    assert_eq!(named(&outcome.reports), [0]);
    set.files = options.files().unwrap().into_iter().zip(files).collect();
    set.fails();
}
