//! Parities of k columns, beside the erasure-coding libraries. Speeds count the bytes of input.

use anyhow::{Result, ensure};
use benches::Columns;
use codes::{ArrayCode, Code, ReedSolomon};
use gf::Field;
use reed_solomon_simd::ReedSolomonEncoder;
use ring_mp::Layout;

use crate::{
    isal,
    race::{Contender, race},
    report::{Report, speed},
};

/// The outputs that all contenders write to.
type Parities = Columns;

/// The outputs of the code's encoder, once they have been shown to restore the first r columns.
fn expected(code: &dyn Code, data: &[&[u8]]) -> Result<Columns> {
    let (k, r, zeros) = (code.columns(), code.checks(), code.zero_checks());
    let [mut outputs, mut restored] = [r, r].map(|count| Columns::new(count, data[0].len()));
    code.encoder()?
        .apply(&data[..k - zeros], &mut outputs.get_mut())?;
    let all: Vec<_> = (0..k).collect();
    let solver = code.solver(&all[r..], &all[zeros..r], &all[..r])?;
    solver.apply(
        &[&data[r..k - zeros], &outputs.get()].concat(),
        &mut restored.get_mut(),
    )?;
    ensure!(
        restored.get() == data[..r],
        "the parities do not restore the data"
    );
    Ok(outputs)
}

fn contender<'a>(
    expected: &'a Columns,
    mut encode: impl FnMut(&mut [&mut [u8]]) + 'a,
) -> Contender<'a, Parities> {
    Contender::new(
        Parities::clear,
        move |parities| encode(&mut parities.get_mut()),
        |parities| parities.get() == expected.get(),
    )
}

fn ours<'a>(
    code: &dyn Code,
    data: &'a [&[u8]],
    expected: &'a Columns,
) -> Result<Contender<'a, Parities>> {
    let encoder = code.encoder()?;
    Ok(contender(expected, move |parities| {
        encoder
            .apply(&data[..encoder.inputs()], parities)
            .expect("the columns fit")
    }))
}

/// `reed-solomon-simd` has a code of its own, and works in buffers of its own.
fn leopard<'a>(data: &'a [&[u8]], r: usize) -> Result<Contender<'a, Parities>> {
    let k = data.len();
    let expected = reed_solomon_simd::encode(k, r, data)?;
    let restored = reed_solomon_simd::decode(
        k,
        r,
        data.iter().enumerate().skip(r),
        expected.iter().enumerate(),
    )?;
    ensure!(
        (0..r).all(|j| restored[&j] == data[j]),
        "reed-solomon-simd does not restore the data"
    );
    let encoder = std::rc::Rc::new(std::cell::RefCell::new(ReedSolomonEncoder::new(
        k,
        r,
        data[0].len(),
    )?));
    // Its result borrows the encoder, so the check encodes once more.
    let encode = move |expected: &[Vec<u8>]| {
        let mut encoder = encoder.borrow_mut();
        data.iter()
            .all(|column| encoder.add_original_shard(column).is_ok())
            && encoder
                .encode()
                .is_ok_and(|result| result.recovery_iter().zip(expected).all(|(a, b)| a == b))
    };
    let check = encode.clone();
    Ok(Contender::returning(
        move |_| encode(&[]),
        move |_, done| done && check(&expected),
    ))
}

pub(crate) fn run(report: &mut Report) -> Result<()> {
    report.versus_table("parities");
    for (size, about, rounds) in [("24 KiB", 24 << 10, 31), ("24 MiB", 24 << 20, 9)] {
        for (k, r, [p, grdp_p], goals, goals_beside_rs) in [
            (6, 3, [7, 7], [1.25, 1.4, 1.4], [Some(1.0), Some(0.9)]),
            (17, 7, [17, 19], [1.7, 1.5, 1.3], [None; 2]),
        ] {
            // The nearest length that is whole stripes for both primes.
            let unit = (1..)
                .map(|i| i * 64 * (p - 1))
                .find(|len: &usize| len.is_multiple_of(64 * (grdp_p - 1)))
                .unwrap_or(1);
            let len = (about + unit / 2) / unit * unit;
            let (columns, mut parities) = (Columns::random(k, len), Parities::new(r, len));
            let data = &columns.get();
            let rs = ReedSolomon::new(Field::GF256, k, r)?;
            let gevenodd = ArrayCode::gevenodd(Layout::new(p, 64)?, k, r)?;
            // The horizontal parity is one of GRDP's own columns, so k inputs make k + 1 of them.
            let grdp = ArrayCode::grdp(Layout::new(grdp_p, 64)?, k + 1, r)?;
            let wanted = [
                expected(&rs, data)?,
                expected(&gevenodd, data)?,
                expected(&grdp, data)?,
            ];

            let mut peer = isal::Encoder::best(&rs.parity_check());
            let contenders = [
                contender(&wanted[0], move |parities| peer.apply(data, parities)),
                ours(&rs, data, &wanted[0])?,
                ours(&gevenodd, data, &wanted[1])?,
                ours(&grdp, data, &wanted[2])?,
                leopard(data, r)?,
            ];
            let [peer, rs_time, gevenodd_time, grdp_time, leopard] =
                race(&mut parities, rounds, contenders)?;

            let mut row = |code: &str, ours, peer, goal| {
                report.versus(
                    &format!("{code} ({k}, {r}), {size}"),
                    ours,
                    peer,
                    goal,
                    |seconds| speed(k * len, seconds),
                );
            };
            let cached = len < 1 << 20;
            let goals = goals.map(|goal| Some(if cached { goal } else { 1.0 }));
            let arrays = [("GEVENODD", gevenodd_time), ("GRDP", grdp_time)];
            row("RS", rs_time, ("ISA-L", peer), goals[0]);
            for ((code, time), &goal) in arrays.into_iter().zip(&goals[1..]) {
                row(code, time, ("ISA-L", peer), goal);
            }
            if cached {
                for ((code, time), goal) in arrays.into_iter().zip(goals_beside_rs) {
                    row(code, time, ("our RS", rs_time), goal);
                }
            }
            row("RS", rs_time, ("reed-solomon-simd", leopard), None);

            let avx2 = gf::Backend::available().find(|backend| backend.name() == "avx2");
            if let (true, Some(backend), Some(mut peer)) =
                (cached, avx2, isal::Encoder::avx2(&rs.parity_check()))
            {
                let peer = contender(&wanted[0], move |parities| peer.apply(data, parities));
                let [peer, forced] = race(
                    &mut parities,
                    rounds,
                    [peer, ours(&rs.with_backend(backend), data, &wanted[0])?],
                )?;
                row("RS on AVX2", forced, ("ISA-L on AVX2", peer), Some(1.0));
            }
        }
    }
    Ok(())
}
