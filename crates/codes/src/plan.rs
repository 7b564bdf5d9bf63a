use alloc::{boxed::Box, vec::Vec};
use core::{
    any::type_name,
    fmt,
    panic::{RefUnwindSafe, UnwindSafe},
};

use crate::Error;

/// A linear map from columns to columns, made by a [`Code`](crate::Code) and reusable for any bytes.
///
/// Running it takes a time that does not depend on the bytes. Making and running it take time in
/// proportion to its inputs times the code's checks, or less where an additive FFT serves. Memory does
/// not grow so: past a million or two coefficients,
/// a plan keeps only their rule and works them out again on each run.
#[derive(Clone, Debug)]
pub struct Plan {
    engine: Engine,
    inputs: usize,
    outputs: usize,
}

#[derive(Clone, Debug)]
pub(crate) enum Engine {
    /// A matrix over the listed inputs, or over all of them.
    Field(Product, Option<Vec<usize>>),
    Ring(ring_mp::Schedule),
    Stepwise(Box<dyn Procedure>),
}

#[derive(Clone, Debug)]
pub(crate) enum Product {
    Kept(gf::Matrix),
    Computed(Box<dyn Procedure>),
}

/// A map that is kept as a way to compute it, where its matrix or schedule would be too large or too slow.
pub(crate) trait Procedure: Send + Sync + UnwindSafe + RefUnwindSafe {
    /// As [`Plan::apply`], for the right number of slices of one length.
    fn apply(&self, inputs: &[&[u8]], outputs: &mut [&mut [u8]]) -> Result<(), Error>;
    fn boxed(&self) -> Box<dyn Procedure>;

    fn xors(&self, _inputs: usize) -> Option<usize> {
        None
    }

    fn name(&self) -> &'static str {
        type_name::<Self>()
    }
}

/// Only the name: a `Debug` among the methods would add 12 KiB to programs that never print a plan.
impl fmt::Debug for dyn Procedure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl Clone for Box<dyn Procedure> {
    fn clone(&self) -> Self {
        self.boxed()
    }
}

impl Plan {
    pub(crate) fn new(engine: Engine, inputs: usize, outputs: usize) -> Self {
        Self {
            engine,
            inputs,
            outputs,
        }
    }

    pub(crate) fn of_matrix(matrix: gf::Matrix) -> Self {
        let (inputs, outputs) = (matrix.columns(), matrix.rows());
        Self::new(Engine::Field(Product::Kept(matrix), None), inputs, outputs)
    }

    /// The number of inputs.
    pub fn inputs(&self) -> usize {
        self.inputs
    }

    /// The number of outputs.
    pub fn outputs(&self) -> usize {
        self.outputs
    }

    /// For an array code, the XORs of one packet that a stripe costs.
    pub fn xors(&self) -> Option<usize> {
        match &self.engine {
            Engine::Field(..) => None,
            Engine::Ring(schedule) => Some(schedule.xors()),
            Engine::Stepwise(plan) => plan.xors(self.inputs),
        }
    }

    /// Overwrites the outputs.
    ///
    /// # Errors
    /// If the number of inputs or outputs is not the plan's, if the slices are not all the same whole
    /// number of symbols or stripes, or if a symbol is out of range.
    #[inline]
    pub fn apply(&self, inputs: &[&[u8]], outputs: &mut [&mut [u8]]) -> Result<(), Error> {
        if inputs.len() != self.inputs {
            return Err(Error::Inputs {
                expected: self.inputs,
                found: inputs.len(),
            });
        }
        match &self.engine {
            Engine::Field(product, None) => self.multiply(product, inputs, outputs),
            Engine::Field(product, Some(read)) => {
                let inputs: Vec<_> = read.iter().map(|&input| inputs[input]).collect();
                self.multiply(product, &inputs, outputs)
            }
            Engine::Ring(schedule) => Ok(schedule.run(inputs, outputs)?),
            Engine::Stepwise(plan) => {
                self.check(inputs, outputs)?;
                plan.apply(inputs, outputs)
            }
        }
    }

    #[inline]
    fn multiply(
        &self,
        product: &Product,
        inputs: &[&[u8]],
        outputs: &mut [&mut [u8]],
    ) -> Result<(), Error> {
        match product {
            Product::Kept(matrix) => Ok(matrix.apply(inputs, outputs)?),
            Product::Computed(procedure) => {
                self.check(inputs, outputs)?;
                procedure.apply(inputs, outputs)
            }
        }
    }

    /// Refuses what a kept matrix or schedule would, and with the same errors.
    fn check(&self, inputs: &[&[u8]], outputs: &[&mut [u8]]) -> Result<(), Error> {
        macro_rules! refuse {
            ($($error:tt)*) => {
                return Err(match self.engine {
                    Engine::Field(..) => gf::Error::$($error)*.into(),
                    _ => ring_mp::Error::$($error)*.into(),
                })
            };
        }
        let (what, expected, found) = ("outputs", self.outputs, outputs.len());
        if expected != found {
            refuse!(Count {
                what,
                expected,
                found
            });
        }
        let mut lengths = (inputs.iter().map(|s| s.len())).chain(outputs.iter().map(|s| s.len()));
        let expected = lengths.next().unwrap_or(0);
        if let Some(found) = lengths.find(|&len| len != expected) {
            refuse!(Length { expected, found });
        }
        Ok(())
    }
}
