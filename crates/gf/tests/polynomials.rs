//! Division, evaluation and interpolation against the reference.

mod reference;

use gf::{Element, Error, Field};

#[test]
fn division_undoes_multiplication_and_refuses_zero() {
    for m in 2..=16 {
        let field = Field::new(m).unwrap();
        let values = (1..field.size()).step_by(field.size() / 16 + 1);
        for (a, b) in values
            .clone()
            .flat_map(|a| values.clone().map(move |b| (a as u16 - 1, b as u16)))
        {
            let product = field
                .element(reference::mul(a, b, field.polynomial()))
                .unwrap();
            assert_eq!(
                field
                    .div(product, field.element(b).unwrap())
                    .unwrap()
                    .value(),
                a
            );
            assert!(bool::from(field.div(product, Element::ZERO).is_none()));
        }
    }
}

#[test]
fn a_polynomial_is_found_again_from_its_values() {
    for (m, n) in [
        (2, 4),
        (3, 0),
        (3, 1),
        (3, 8),
        (8, 2),
        (8, 17),
        (11, 5),
        (16, 9),
    ] {
        let field = Field::new(m).unwrap();
        let element = |i: usize| field.element((i % field.size()) as u16).unwrap();
        let f: Vec<_> = (0..n).map(|i| element(i * 40503 + 3)).collect();
        let value = |x: Element| {
            let times_x = |a| reference::mul(a, x.value(), field.polynomial());
            let term = |(i, c): (usize, &Element)| (0..i).fold(c.value(), |a, _| times_x(a));
            element(f.iter().enumerate().map(term).fold(0, |a, b| a ^ b).into())
        };
        let points: Vec<_> = (0..n)
            .map(|i| element(i * 251))
            .map(|x| (x, value(x)))
            .collect();
        assert_eq!(*field.interpolate(&points).unwrap(), f, "m = {m}");
        for x in [0, 1, 251, 0xBEEF].map(element) {
            assert_eq!(field.evaluate(&f, x), value(x));
            assert_eq!(field.interpolate_at(&points, x), Ok(value(x)));
        }
    }
}

#[test]
fn a_repeated_x_is_named() {
    let field = Field::GF256;
    let points = [5, 9, 2, 9].map(|x| (field.element(x).unwrap(), Element::ONE));
    let error = Error::RepeatedPoint { index: 1 };
    assert_eq!(field.interpolate(&points).unwrap_err(), error);
    assert_eq!(field.interpolate_at(&points, Element::ZERO), Err(error));
}
