//! Local repair of one column.

mod common;

use common::Noise;
use errata::{Error, LocalDecoder};
use ring_mp::Layout;

/// p, g, τ and the code's distance.
const CODES: [(usize, u64, usize, usize); 10] = [
    (5, 1, 1, 2),
    (3, 1, 3, 2),
    (7, 0xB, 1, 4),
    (17, 0x139, 1, 6),
    (23, 0xAE3, 1, 8),
    (31, 0x25, 1, 4),
    (31, 0x769, 1, 6),
    (47, 0x8C_76EF, 1, 12),
    (127, 0x83, 1, 4),
    (7, 0x20_0081, 7, 4),
];

fn decoder(p: usize, packet: usize, g: u64, tau: usize) -> (Layout, LocalDecoder) {
    let layout = Layout::expanded(p, packet, &g.into(), tau).unwrap();
    let decoder = LocalDecoder::new(&layout).unwrap();
    (layout, decoder)
}

#[test]
fn the_distance_is_the_least_weight_of_a_codeword() {
    for (p, g, tau, distance) in CODES {
        assert_eq!(decoder(p, 1, g, tau).1.distance(), distance, "p = {p}");
    }
    // Every column code of length 7, 17 or 31 with a small dimension, against all of its codewords.
    for (p, degrees) in [(7, 0..7), (17, 0..17), (31, 20..21)] {
        for g in (1 << degrees.start | 1..1u64 << degrees.end).step_by(2) {
            let divides = (0..p).fold(1u64, |x, _| (x << 1).min((x << 1) ^ g)) == 1;
            let Some(layout) = divides
                .then(|| Layout::expanded(p, 1, &g.into(), 1).ok())
                .flatten()
            else {
                continue;
            };
            let product = |q: u64| {
                (0..p)
                    .filter(|i| q >> i & 1 == 1)
                    .fold(0, |sum, i| sum ^ ((g ^ g << 1) << i))
            };
            let least = (1..1 << layout.information_rows())
                .map(|q| product(q).count_ones())
                .min();
            assert_eq!(
                Some(LocalDecoder::new(&layout).unwrap().distance() as u32),
                least,
                "g = {g:#x}"
            );
        }
    }
}

#[test]
fn errors_and_erased_rows_within_the_distance_are_mended() {
    let mut noise = Noise(1);
    for (p, g, tau, distance) in CODES {
        let (layout, decoder) = decoder(p, 3, g, tau);
        for erasures in (0..distance).cycle().take(3 * distance) {
            let (column, erased) = (noise.column(&layout, 2), noise.choose(erasures, p * tau));
            let mut damaged = column.clone();
            for (stripe, bit) in (0..2).flat_map(|stripe| (0..24).map(move |bit| (stripe, bit))) {
                let flipped = noise.choose((distance - 1 - erasures) / 2, p * tau);
                let garbled: Vec<_> = erased
                    .iter()
                    .copied()
                    .filter(|_| noise.below(2) == 1)
                    .collect();
                for row in flipped.into_iter().chain(garbled) {
                    damaged[stripe * layout.stripe_len() + row * 3 + bit / 8] ^= 1 << (bit % 8);
                }
            }
            let intact = damaged == column;
            assert_eq!(decoder.is_intact(&damaged), Ok(intact));
            assert_eq!(
                decoder
                    .repair_vartime(&mut damaged, &erased)
                    .map(|changed| changed == 0),
                Ok(intact)
            );
            assert_eq!(damaged, column, "p = {p}, erased {erased:?}");
        }
    }
}

#[test]
fn every_word_of_length_7_is_mended_exactly_when_it_is_within_the_bound() {
    let (_, decoder) = decoder(7, 1, 0xB, 1);
    let codewords: Vec<u8> = (0..7)
        .map(|i| (0x1Du16 << i | 0x1D >> (7 - i)) as u8 & 0x7F)
        .chain([0])
        .collect();
    let rows = |word: u8| -> Vec<u8> { (0..7).map(|i| word >> i & 1).collect() };
    for (word, erased) in (0..128u8).flat_map(|word| (0..128u8).map(move |erased| (word, erased))) {
        let near = codewords
            .iter()
            .find(|&&c| 2 * ((c ^ word) & !erased).count_ones() + erased.count_ones() < 4);
        let (mut column, erased): (_, Vec<_>) = (
            rows(word),
            (0..7).filter(|i| erased >> i & 1 == 1).collect(),
        );
        let result = decoder.repair_vartime(&mut column, &erased).map(|_| column);
        assert_eq!(
            result,
            near.map(|&c| rows(c))
                .ok_or(Error::BeyondLocalRepair { distance: 4 })
        );
    }
}

#[test]
fn check_rows_that_span_several_words() {
    let (layout, decoder) = decoder(3, 1, 1, 81);
    let column = Noise(2).column(&layout, 1);
    for row in [0, 100, 242] {
        let mut damaged = column.clone();
        damaged[row] ^= 0xFF;
        assert_eq!(decoder.repair_vartime(&mut damaged, &[row]), Ok(8));
        assert_eq!(damaged, column);
    }
}

#[test]
fn bad_requests_are_named() {
    assert_eq!(
        LocalDecoder::new(&Layout::new(7, 1).unwrap()).unwrap_err(),
        Error::NotExpanded
    );
    let (_, decoder) = decoder(7, 1, 0xB, 1);
    assert_eq!(
        decoder.repair_vartime(&mut [0; 7], &[7]),
        Err(Error::Row { row: 7, rows: 7 })
    );
    assert_eq!(
        decoder.repair_vartime(&mut [0; 7], &[2, 2]),
        Err(Error::Row { row: 2, rows: 7 })
    );
    assert_eq!(
        decoder.repair_vartime(&mut [0; 8], &[]),
        Err(Error::PartialUnit { len: 8, unit: 7 })
    );
}
