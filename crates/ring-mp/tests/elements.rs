//! Ring elements against the reference.

mod reference;

use reference::{add, noise, remainder, shifted};
use ring_mp::{Element, Error, Poly, Ring};

fn bits(poly: &Poly) -> Vec<u8> {
    (0..=poly.degree().unwrap())
        .map(|i| poly.coefficient(i).into())
        .collect()
}

#[test]
fn arithmetic_matches_the_reference() {
    let plain = [3, 5, 7, 17, 61, 67, 127, 131, 257, 1103].map(Ring::new);
    let expanded = [(7, 0xB, 1), (3, 1, 9), (7, 0x20_0081, 7), (5, 1, 25)]
        .map(|(p, g, tau)| Ring::expanded(p, &g.into(), tau));
    let mut seed = 1;
    for ring in plain.into_iter().chain(expanded).map(Result::unwrap) {
        let (modulus, order) = (bits(ring.modulus()), ring.order());
        let same = |element: Element, poly: &[u8]| {
            let coefficients: Vec<_> = (0..order + 64).map(|i| element.coefficient(i)).collect();
            assert_eq!(
                coefficients,
                add(&remainder(poly, &modulus), &vec![0; order + 64]),
                "{ring:?}"
            );
        };
        for round in 0..8 {
            let [a, b] = [order + 3, order]
                .map(|len| -> Vec<u8> { noise(&mut seed, len).iter().map(|x| x & 1).collect() });
            let (x, y) = (ring.element(a.clone()), ring.element(b.clone()));
            same(ring.add(&x, &y), &add(&a, &b));
            let ones = (0..order).filter(|&i| b[i] == 1);
            same(
                ring.mul(&x, &y),
                &ones.fold(vec![], |sum, i| add(&sum, &shifted(&a, i))),
            );
            same(ring.mul_alpha(&x, round * 31), &shifted(&a, round * 31));
            same(
                ring.alpha(order - 1 + round),
                &shifted(&[1], order - 1 + round),
            );
            match ring.invert_vartime(&x) {
                Ok(inverse) => same(ring.mul(&x, &inverse), &[1]),
                Err(error) => {
                    let gcd = bits(&ring.gcd_vartime(&x));
                    assert_eq!(error, Error::ZeroDivisor);
                    assert!(
                        gcd.len() > 1
                            && !remainder(&a, &gcd).contains(&1)
                            && !remainder(&modulus, &gcd).contains(&1)
                    );
                }
            }
        }
        let unit = |j| {
            ring.invert_vartime(&ring.add(&ring.alpha(0), &ring.alpha(j)))
                .is_ok()
        };
        assert!((1..order.min(200)).all(unit) && !unit(order));
    }
}

#[test]
fn zero_divisors_split_the_ring_modulo_m7() {
    let ring = Ring::new(7).unwrap();
    let all: Vec<_> = (0..64)
        .map(|x| ring.element((0..6).map(|i| x >> i)))
        .collect();
    assert_eq!(
        all.iter()
            .filter(|x| ring.invert_vartime(x).is_ok())
            .count(),
        49
    );
    assert_eq!(
        all.iter()
            .filter(|x| ring.split_vartime(x).is_some())
            .count(),
        14
    );
    assert_eq!(ring.gcd_vartime(&ring.zero()), Poly::from(0x7F));

    let [zero, unit] = ring.split_vartime(&all[0b1_0110]).unwrap();
    assert_eq!(
        (zero.modulus().to_u64(), unit.modulus().to_u64()),
        (Some(0xB), Some(0xD))
    );
    assert!(zero.residue(&all[0b1_0110]).is_zero_vartime());
    assert_eq!(unit.residue(&all[0b1_0110]), unit.element([1, 0, 0]));
}

#[test]
fn bad_rings_are_named() {
    for p in [0, 1, 2, 4, 9, 1105, usize::MAX] {
        assert_eq!(Ring::new(p), Err(Error::NotOddPrime { p }));
    }
    assert_eq!(Ring::new(8209), Err(Error::TooManyRows { p: 8209, tau: 1 }));
    for tau in [0, 2, 6, usize::MAX] {
        assert_eq!(
            Ring::expanded(3, &1.into(), tau),
            Err(Error::Tau { p: 3, tau })
        );
    }
    for g in [0, 2, 3, 7, 0x7F, 0x81, u64::MAX].map(Poly::from) {
        assert_eq!(
            Ring::expanded(7, &g, 1),
            Err(Error::Generator { g, p: 7, tau: 1 })
        );
    }
}

#[test]
fn debug_shows_polynomials_but_no_elements() {
    assert_eq!(
        format!("{:?}", Poly::from_words(&[5, 1, 0])),
        "0x10000000000000005"
    );
    assert_eq!(
        format!("{:?}", Ring::new(5).unwrap().alpha(1)),
        "Element(..)"
    );
}
