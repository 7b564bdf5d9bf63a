//! Fields and their elements.

mod reference;

use gf::{Element, Error, Field};
use zeroize::Zeroize;

#[test]
fn arithmetic_matches_the_reference_in_every_field() {
    let aes = Field::with_polynomial(8, 0x11B).unwrap();
    for field in (2..=16).map(|m| Field::new(m).unwrap()).chain([aes]) {
        let step = (field.size() / 200) | 1;
        let values = || {
            (0..field.size())
                .rev()
                .step_by(step)
                .chain([0, 1])
                .map(|v| v as u16)
        };
        for a in values() {
            let x = field.element(a).unwrap();
            for b in values() {
                let y = field.element(b).unwrap();
                let expected = reference::mul(a, b, field.polynomial());
                assert_eq!(field.mul(x, y).value(), expected);
                assert_eq!(field.mul_vartime(x, y).value(), expected);
                assert_eq!((x + y).value(), a ^ b);
            }
            let inverse = field.invert(x).into_option();
            assert_eq!(inverse, field.invert_vartime(x));
            let one = inverse.map(|i| reference::mul(a, i.value(), field.polynomial()));
            assert_eq!(one, (a != 0).then_some(1));
            let fifth = (0..5).fold(1, |power, _| reference::mul(power, a, field.polynomial()));
            assert_eq!(field.pow(x, 5).value(), fifth);
            assert_eq!(field.pow_vartime(x, 5).value(), fifth);
            assert_eq!(field.pow(x, 0), Element::ONE);
        }
    }
}

#[test]
fn default_polynomials_are_primitive() {
    for m in 2..=16 {
        let field = Field::new(m).unwrap();
        assert_eq!(Field::with_polynomial(m, field.polynomial()), Ok(field));
        let powers =
            std::iter::successors(Some(2), |&x| Some(reference::mul(x, 2, field.polynomial())));
        assert_eq!(powers.take(1 << m).position(|x| x == 1), Some((1 << m) - 2));
    }
    assert_eq!(
        (Field::GF256.polynomial(), Field::GF65536.polynomial()),
        (0x11D, 0x1100B)
    );
}

#[test]
fn irreducible_and_primitive_polynomials_come_in_the_known_numbers() {
    for (m, irreducible, primitive) in [
        (2, 1, 1),
        (4, 3, 2),
        (7, 18, 18),
        (8, 30, 16),
        (11, 186, 176),
        (16, 4080, 2048),
    ] {
        let fields: Vec<_> = (1 << m..2 << m)
            .filter_map(|p| Field::with_polynomial(m, p).ok())
            .collect();
        assert_eq!(fields.len(), irreducible);
        assert_eq!(
            fields
                .iter()
                .filter(|field| field.generator().is_ok())
                .count(),
            primitive
        );
    }
}

#[test]
fn bad_parameters_are_named() {
    for m in [0, 1, 17, u32::MAX] {
        assert_eq!(Field::with_polynomial(m, 3), Err(Error::Degree { m }));
    }
    assert_eq!(
        Field::with_polynomial(8, 0x1D),
        Err(Error::PolynomialDegree {
            polynomial: 0x1D,
            m: 8
        })
    );
    assert_eq!(
        Field::with_polynomial(4, 0x15),
        Err(Error::Reducible {
            polynomial: 0x15,
            factor: 7
        })
    );
    let aes = Field::with_polynomial(8, 0x11B).unwrap();
    assert_eq!(
        aes.generator(),
        Err(Error::NotPrimitive { polynomial: 0x11B })
    );
    assert_eq!(aes.element(256), Err(Error::SymbolRange { m: 8 }));
}

#[test]
fn symbols_are_checked_and_masked() {
    for (m, masked) in [
        (3, [7; 4]),
        (8, [255; 4]),
        (11, [255, 7, 255, 7]),
        (16, [255; 4]),
    ] {
        let field = Field::new(m).unwrap();
        let mut bytes = [255; 4];
        assert_eq!(field.check_symbols(&bytes).is_ok(), m % 8 == 0);
        field.mask_symbols(&mut bytes);
        assert_eq!((bytes, field.check_symbols(&bytes)), (masked, Ok(())));
    }
    assert_eq!(
        Field::GF65536.check_symbols(&[0; 3]),
        Err(Error::PartialSymbol { len: 3 })
    );
}

#[test]
fn elements_are_hidden_and_can_be_wiped() {
    let mut x = Field::GF256.element(123).unwrap();
    assert_eq!(format!("{x:?}"), "Element(..)");
    x.zeroize();
    assert_eq!(x.value(), 0);
}
