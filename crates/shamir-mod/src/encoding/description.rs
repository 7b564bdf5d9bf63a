//! Every parameter of a split. No default is relied on, so none can change under stored bytes.

use alloc::vec::Vec;

use gf::Field;
use ring_mp::Poly;

use super::{
    fault::Fault,
    fields::{Reader, Writer},
};
use crate::{Builder, Family, Scheme};

/// The families in the order of their numbers, from 1.
const FAMILIES: [Family; 5] = [
    Family::Rs,
    Family::Classic,
    Family::Gevenodd,
    Family::Grdp,
    Family::Br,
];

/// The start of a description, which can be read without building a code.
#[derive(Clone, Copy)]
pub(crate) struct Sizes {
    pub(crate) threshold: usize,
    pub(crate) holders: usize,
    pub(crate) secret_len: usize,
    pub(crate) column_len: usize,
}

impl Sizes {
    #[inline]
    pub(crate) fn read(from: &mut Reader<'_>) -> Result<Self, Fault> {
        let sizes = Self {
            threshold: from.number::<2>()?,
            holders: from.number::<2>()?,
            secret_len: from.number::<8>()?,
            column_len: from.number::<8>()?,
        };
        let possible = (1..=sizes.holders).contains(&sizes.threshold);
        possible.then_some(sizes).ok_or(Fault::Malformed)
    }
}

pub(crate) fn write(to: &mut impl Writer, scheme: &Scheme, secret_len: usize, column_len: usize) {
    to.number::<2>(scheme.threshold());
    to.number::<2>(scheme.holders());
    to.number::<8>(secret_len);
    to.number::<8>(column_len);
    let family = FAMILIES.iter().position(|&known| known == scheme.family());
    to.number::<1>(family.expect("every family has a number") + 1);

    if let Some(field) = scheme.field() {
        to.bytes(&field.polynomial().to_le_bytes());
    }
    if scheme.family() == Family::Classic {
        to.number::<2>(scheme.points().len());
        (scheme.points().iter()).for_each(|x| to.bytes(&x.to_le_bytes()));
    }
    if let Some(layout) = scheme.layout() {
        to.number::<2>(layout.prime());
        to.number::<8>(layout.packet());
        let Some((g, tau)) = layout.expansion() else {
            return to.number::<2>(0);
        };
        let len = g.degree().map_or(0, |degree| degree / 8 + 1);
        to.number::<2>(tau);
        to.number::<2>(len);
        let bytes = g.words().iter().flat_map(|word| word.to_le_bytes());
        bytes.take(len).for_each(|byte| to.bytes(&[byte]));
    }
}

/// The scheme of a description, of which the sizes have been read.
pub(crate) fn read_scheme(from: &mut Reader<'_>, sizes: Sizes) -> Result<Scheme, Fault> {
    (read_builder(from, sizes)?.build()).map_err(|_| Fault::Malformed)
}

/// Its parameters, which may still make no code.
pub(crate) fn read_builder(from: &mut Reader<'_>, sizes: Sizes) -> Result<Builder, Fault> {
    let family = FAMILIES.get(from.number::<1>()?.wrapping_sub(1));
    let family = *family.ok_or(Fault::Malformed)?;
    let builder = Scheme::builder(family, sizes.threshold, sizes.holders);
    Ok(match family {
        Family::Rs => builder.field(read_field(from)?),
        Family::Classic => read_points(builder.field(read_field(from)?), from)?,
        Family::Gevenodd | Family::Grdp | Family::Br => read_layout(builder, from)?,
    })
}

fn read_field(from: &mut Reader<'_>) -> Result<Field, Fault> {
    let polynomial = from.number::<4>()? as u32;
    let m = (polynomial | 1).ilog2();
    // Proving a polynomial irreducible takes longer than recovering a key.
    match Field::new(m) {
        Ok(default) if default.polynomial() == polynomial => Ok(default),
        _ => Field::with_polynomial(m, polynomial).map_err(|_| Fault::Malformed),
    }
}

fn read_points(builder: Builder, from: &mut Reader<'_>) -> Result<Builder, Fault> {
    let count = from.number::<2>()?;
    if count == 0 {
        return Ok(builder);
    }
    let pairs = from.bytes(2 * count)?.as_chunks().0.iter();
    let points: Vec<_> = pairs.map(|&pair| u16::from_le_bytes(pair)).collect();
    Ok(builder.points(&points))
}

fn read_layout(builder: Builder, from: &mut Reader<'_>) -> Result<Builder, Fault> {
    let builder = builder.prime(from.number::<2>()?);
    let builder = builder.packet(from.number::<8>()?);
    let tau = from.number::<2>()?;
    if tau == 0 {
        return Ok(builder);
    }
    let len = from.number::<2>()?;
    let g = from.bytes(len)?;
    if g.last().is_none_or(|&top| top == 0) {
        return Err(Fault::Malformed);
    }
    let word =
        |bytes: &[u8]| (bytes.iter().rev()).fold(0, |word, &byte| word << 8 | u64::from(byte));
    let words: Vec<_> = g.chunks(8).map(word).collect();
    Ok(builder.expanded(Poly::from_words(&words), tau))
}
