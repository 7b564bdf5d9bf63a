//! The compact codes give the bytes and the refusals of the others, unless those take an elimination.

use codes::{ArrayCode, Code, Error, Plan, ReedSolomon};
use gf::Field;
use ring_mp::Layout;

fn outputs(plan: Result<Plan, Error>, unit: usize) -> Result<Vec<u8>, Error> {
    let (plan, len) = (plan?, unit * 300usize.div_ceil(unit));
    let bytes: Vec<_> = (0..plan.inputs() * len)
        .map(|i| (i * i % 251) as u8)
        .collect();
    let mut found = vec![0xA5; plan.outputs() * len];
    let inputs: Vec<_> = bytes.chunks(len).collect();
    plan.apply(&inputs, &mut found.chunks_mut(len).collect::<Vec<_>>())?;
    Ok(found)
}

/// With every parity, and from no erasure to one too many.
fn assert_same(full: &dyn Code, compact: &dyn Code) {
    let parities: Vec<_> = (full.zero_checks()..full.checks()).collect();
    let same = |plan: &dyn Fn(&dyn Code) -> Result<Plan, Error>| {
        let [a, b] = [full, compact].map(|code| outputs(plan(code), code.unit_len()));
        assert!(a == b, "{full:?}");
        a.is_ok()
    };
    assert!(same(&|code| code.encoder()));
    for erased in 0..=full.checks() + 1 {
        let (wanted, present) = (
            Vec::from_iter(0..erased),
            Vec::from_iter(erased..full.columns()),
        );
        let solved = same(&|code| code.solver(&present, &parities, &wanted));
        assert_eq!(solved, erased <= full.checks());
        same(&|code| code.checker(&present, &parities));
    }
}

#[test]
fn reed_solomon_gives_the_same_bytes() -> Result<(), Error> {
    for field in [Field::GF256, Field::GF65536] {
        for (k, r) in [(6, 3), (64, 32)] {
            assert_same(
                &ReedSolomon::new(field, k, r)?,
                &ReedSolomon::compact(field, k, r)?,
            );
            let points = Vec::from_iter(0..k as u16);
            let compact = ReedSolomon::compact_at_points(field, &points, r)?;
            assert_same(&ReedSolomon::at_points(field, &points, r)?, &compact);
        }
    }
    Ok(())
}

#[test]
fn so_do_the_array_codes() -> Result<(), Error> {
    for new in [ArrayCode::blaum_roth, ArrayCode::gevenodd, ArrayCode::grdp] {
        for (p, packet) in [(7, 64), (31, 64), (37, 11)] {
            let compact = new(Layout::compact(p, packet, None)?, 7, 4)?.compact();
            assert_same(&new(Layout::new(p, packet)?, 7, 4)?, &compact);
        }
    }
    Ok(())
}

#[test]
fn a_loss_that_takes_an_elimination_is_refused() -> Result<(), Error> {
    let array = ArrayCode::gevenodd(Layout::new(11, 1)?, 7, 4)?;
    let field = Field::GF256;
    let pairs: [[&dyn Code; 2]; 2] = [
        [&array, &array.clone().compact()],
        [
            &ReedSolomon::new(field, 7, 4)?,
            &ReedSolomon::compact(field, 7, 4)?,
        ],
    ];
    for codes in pairs {
        let [full, compact] = codes.map(|code| code.solver(&[3, 4, 5, 6], &[0, 1, 3], &[0]));
        assert!(full.is_ok());
        assert!(matches!(
            compact,
            Err(Error::SystemTooLarge { lost: 1, .. })
        ));
    }
    Ok(())
}
