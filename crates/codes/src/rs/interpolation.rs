//! Some values of a polynomial from others, by whichever of a matrix and the additive FFT is faster.

use alloc::{boxed::Box, vec::Vec};

use gf::{Backend, Cauchy, Element, Extension, Field, Matrix};
use wiped::Wiped;

use super::{
    ReedSolomon,
    logarithms::Logarithms,
    rows::{Rows, Rule},
};
use crate::{
    Error, Plan,
    pattern::List,
    plan::{Engine, Procedure, Product},
};

/// The solver of a code whose columns are a polynomial's values, from enough columns at hand to the wanted.
pub(super) type Interpolation = fn(&ReedSolomon, &[usize], &[usize]) -> Result<Plan, Error>;

/// A plan's matrix, as a transform.
#[derive(Clone, Debug)]
enum Transform {
    /// The inputs are at the first points.
    FromZero(Extension),
    /// They are at the points 1 to k. The matrix gives the value at 0, which takes the place of the last.
    FromOne(Matrix, Extension),
    Anywhere {
        cauchy: Cauchy,
        sources: Vec<(Element, Element)>,
        targets: Vec<(Element, Element)>,
    },
}

impl Procedure for Transform {
    fn boxed(&self) -> Box<dyn Procedure> {
        Box::new(self.clone())
    }

    fn name(&self) -> &'static str {
        match self {
            Self::FromZero(_) => "FromZero",
            Self::FromOne(..) => "FromOne",
            Self::Anywhere { .. } => "Anywhere",
        }
    }

    fn apply(&self, inputs: &[&[u8]], outputs: &mut [&mut [u8]]) -> Result<(), Error> {
        let (matrix, extension) = match self {
            Self::FromZero(extension) => return Ok(extension.apply(inputs, outputs)?),
            Self::Anywhere {
                cauchy,
                sources,
                targets,
            } => return Ok(cauchy.apply(sources, targets, inputs, outputs)?),
            Self::FromOne(matrix, extension) => (matrix, extension),
        };
        let len = inputs[0].len();
        let mut first = Wiped::zeroed(len);
        matrix.apply(inputs, &mut [&mut first])?;
        // These bits are zero already. Clearing them shows a constant-time checker that their test is public.
        matrix.field().mask_symbols(&mut first);
        let inputs = [&[&first[..]], &inputs[..inputs.len() - 1]].concat();
        Ok(extension.apply(&inputs, outputs)?)
    }
}

impl ReedSolomon {
    /// The points of these columns, with weights that are still to be found.
    pub(crate) fn places(&self, columns: &[usize]) -> List<(Element, Element)> {
        (columns.iter().map(|&j| (self.locators[j], Element::ONE))).collect()
    }

    /// Gives columns at these points their weights in Lagrange's formula.
    #[inline]
    pub(crate) fn weigh(
        &self,
        sources: &mut [(Element, Element)],
        targets: &mut [(Element, Element)],
    ) {
        let arithmetic = &self.arithmetic;
        arithmetic.weigh(sources, targets);
        if !self.scales.is_empty() {
            let scale = |x: &Element| self.scales[usize::from(x.value())];
            (sources.iter_mut()).for_each(|(x, v)| *v = arithmetic.mul(*v, scale(x)));
            (targets.iter_mut())
                .for_each(|(x, v)| *v = arithmetic.mul(*v, arithmetic.inverse(scale(x))));
        }
    }

    /// Readies a code at the points 0, 1, 2, … for a coder, which plans each reconstruction afresh.
    ///
    /// For a Cauchy coder the columns are scaled so that, in encoding, every weight is 1.
    pub(crate) fn for_shards(mut self, is_cauchy: bool) -> Self {
        self.arithmetic.insist_on_tables();
        if is_cauchy {
            let mut places = self.places(&Vec::from_iter(0..self.locators.len()));
            let (data, parity) = places.split_at_mut(self.locators.len() - self.checks);
            self.weigh(data, parity);
            let data = data.iter().map(|place| self.arithmetic.inverse(place.1));
            self.scales = data.chain(parity.iter().map(|place| place.1)).collect();
        }
        self
    }

    /// Those of a code that is [`for_shards`](Self::for_shards).
    #[inline]
    pub(crate) fn tables(&self) -> &Logarithms {
        self.arithmetic.tables().expect("a coder insists on them")
    }

    #[inline]
    pub(crate) fn over(&self) -> (Backend, Field) {
        (self.backend, self.arithmetic.field)
    }

    /// An [`Interpolation`].
    pub(super) fn by_fastest(&self, present: &[usize], wanted: &[usize]) -> Result<Plan, Error> {
        let (backend, field, known) = (self.backend, self.arithmetic.field, present.len());
        let plan = |transform: Transform| {
            let product = Product::Computed(Box::new(transform));
            Ok(Plan::new(Engine::Field(product, None), known, wanted.len()))
        };
        let run = |columns: &[usize]| {
            let mut points = columns
                .iter()
                .map(|&j| usize::from(self.locators[j].value()));
            let first = points.next()?;
            points
                .eq(first + 1..first + columns.len())
                .then_some(first..first + columns.len())
        };
        if let (Some(given), Some(wanted)) = (run(present), run(wanted))
            && given.start <= 1
            && self.scales.is_empty()
            && Extension::pays(backend, field, known, wanted.clone())
        {
            let extension = Extension::new(backend, field, known, wanted)?;
            if given.start == 0 {
                return plan(Transform::FromZero(extension));
            }
            let (mut sources, mut zero) = (self.places(present), [(Element::ZERO, Element::ONE)]);
            self.arithmetic.weigh(&mut sources, &mut zero);
            let row = sources
                .iter()
                .map(|&source| self.arithmetic.quotient(source, zero[0]));
            let matrix = Matrix::with_backend(backend, field, 1, known, row.collect())?;
            return plan(Transform::FromOne(matrix, extension));
        }
        let (mut sources, mut targets) = (self.places(present), self.places(wanted));
        self.weigh(&mut sources, &mut targets);
        if Cauchy::pays(backend, field, &sources, &targets) {
            let last = sources
                .iter()
                .chain(&targets)
                .map(|place| place.0.value())
                .max();
            let cauchy = Cauchy::new(backend, field, usize::from(last.unwrap_or(0)) + 1)?;
            let (sources, targets) = (sources.into_vec(), targets.into_vec());
            return plan(Transform::Anywhere {
                cauchy,
                sources,
                targets,
            });
        }
        self.lagrange_matrix(&sources, targets)
    }

    /// One that never takes the transform.
    pub(super) fn by_matrix(&self, present: &[usize], wanted: &[usize]) -> Result<Plan, Error> {
        let (mut sources, mut targets) = (self.places(present), self.places(wanted));
        self.weigh(&mut sources, &mut targets);
        self.lagrange_matrix(&sources, targets)
    }

    fn lagrange_matrix(
        &self,
        sources: &[(Element, Element)],
        targets: List<(Element, Element)>,
    ) -> Result<Plan, Error> {
        let rows = Rows {
            weights: sources.iter().map(|source| source.1).collect(),
            points: sources.iter().map(|source| source.0).collect(),
            parities: 0,
            lambda: List::new(),
            rule: Rule::Quotients(targets),
        };
        rows.into_plan(self, sources.len(), None)
    }
}
