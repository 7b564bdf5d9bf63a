//! One case of a vector file. `docs/scheme.md` describes the fields.

use std::collections::BTreeMap;

use anyhow::{Context, Result, bail};
use gf::Field;
use ring_mp::Poly;
use serde::Deserialize;
use serde_json::value::RawValue;
use shamir_mod::{Builder, Family, Scheme};

#[derive(Deserialize, Clone, PartialEq)]
pub(super) struct Hex(#[serde(with = "hex::serde")] pub(super) Vec<u8>);

#[derive(Deserialize)]
pub(super) struct Case {
    code: Code,
    holders: usize,
    threshold: usize,
    pub(super) secret: Hex,
    pub(super) shares: Vec<Hex>,
    pub(super) public: Vec<Hex>,
    #[serde(default)]
    pub(super) recoveries: Vec<Recovery>,
    #[serde(default)]
    pub(super) repairs: Vec<Repair>,
}

#[derive(Deserialize)]
struct Code {
    family: String,
    m: Option<u32>,
    poly: Option<u32>,
    points: Option<Vec<u16>>,
    p: Option<usize>,
    packet: Option<usize>,
    expanded: Option<Expanded>,
}

#[derive(Deserialize)]
struct Expanded {
    /// A number of any size.
    g: Box<RawValue>,
    tau: usize,
}

#[derive(Deserialize)]
pub(super) struct Recovery {
    pub(super) present: Vec<usize>,
    #[serde(default)]
    pub(super) replaced: BTreeMap<usize, Hex>,
    pub(super) result: Outcome,
    #[serde(default)]
    pub(super) liars: Vec<usize>,
}

#[derive(Deserialize, Clone, Copy, Debug, PartialEq)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Outcome {
    Ok,
    TooFew,
    Inconsistent,
}

#[derive(Deserialize)]
pub(super) struct Repair {
    pub(super) share: usize,
    pub(super) damaged: Hex,
    #[serde(default)]
    pub(super) erased_rows: Vec<usize>,
}

impl Case {
    /// The case's scheme on each back end, with the back end's name.
    pub(super) fn schemes(&self) -> Result<Vec<(&'static str, Scheme)>> {
        let builder = self.builder()?;
        let builders: Vec<_> = if self.code.p.is_some() {
            ring_mp::Backend::available()
                .map(|b| (b.name(), builder.clone().ring_backend(b)))
                .collect()
        } else {
            gf::Backend::available()
                .map(|b| (b.name(), builder.clone().field_backend(b)))
                .collect()
        };
        builders
            .into_iter()
            .map(|(name, builder)| Ok((name, builder.build()?)))
            .collect()
    }

    fn builder(&self) -> Result<Builder> {
        let code = &self.code;
        let name = if code.family == "rs-classic" {
            "classic"
        } else {
            &code.family
        };
        let family = *Family::ALL
            .iter()
            .find(|family| family.name() == name)
            .context("unknown family")?;
        let mut builder = Scheme::builder(family, self.threshold, self.holders);
        if family.is_array() {
            builder = builder
                .prime(code.p.context("no p")?)
                .packet(code.packet.context("no packet")?);
        } else {
            builder = builder.field(Field::with_polynomial(
                code.m.context("no m")?,
                code.poly.context("no poly")?,
            )?);
        }
        if let Some(points) = &code.points {
            builder = builder.points(points);
        }
        if let Some(Expanded { g, tau }) = &code.expanded {
            builder = builder.expanded(polynomial(g.get())?, *tau);
        }
        Ok(builder)
    }

    pub(super) fn share(&self, holder: usize) -> Result<&Hex> {
        self.shares
            .get(holder.wrapping_sub(1))
            .with_context(|| format!("there is no share {holder}"))
    }
}

/// The polynomial whose coefficients are the bits of a decimal number.
fn polynomial(decimal: &str) -> Result<Poly> {
    let mut words = vec![0u64; decimal.len() / 19 + 1];
    for digit in decimal.chars() {
        let Some(digit) = digit.to_digit(10) else {
            bail!("g = {decimal} is not a whole number")
        };
        words.iter_mut().fold(u128::from(digit), |carry, word| {
            let wide = u128::from(*word) * 10 + carry;
            *word = wide as u64;
            wide >> 64
        });
    }
    Ok(Poly::from_words(&words))
}

#[test]
fn g_may_be_longer_than_a_word() {
    assert_eq!(
        polynomial("36893488147419103237").unwrap(),
        Poly::from_words(&[5, 2])
    );
}
