use alloc::vec::Vec;

use crate::Error;

/// A linear map from columns to columns, made by a [`Code`](crate::Code) and reusable for any bytes.
///
/// Running it takes a time that does not depend on the bytes. Making it takes time and memory in
/// proportion to its inputs times the code's checks.
#[derive(Clone, Debug)]
pub struct Plan {
    engine: Engine,
    inputs: usize,
    outputs: usize,
}

#[derive(Clone, Debug)]
enum Engine {
    /// A matrix over the listed inputs, or over all of them.
    Field(gf::Matrix, Option<Vec<usize>>),
    Ring(ring_mp::Schedule),
}

impl Plan {
    pub(crate) fn field(matrix: gf::Matrix, inputs: usize, read: Option<Vec<usize>>) -> Self {
        Self {
            outputs: matrix.rows(),
            engine: Engine::Field(matrix, read),
            inputs,
        }
    }

    pub(crate) fn ring(
        builder: ring_mp::ScheduleBuilder,
        inputs: usize,
        outputs: &[ring_mp::Value],
    ) -> Result<Self, Error> {
        Ok(Self {
            engine: Engine::Ring(builder.finish(outputs)?),
            inputs,
            outputs: outputs.len(),
        })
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
        }
    }

    /// Overwrites the outputs. All slices must be the same whole number of symbols or stripes.
    pub fn apply(&self, inputs: &[&[u8]], outputs: &mut [&mut [u8]]) -> Result<(), Error> {
        if inputs.len() != self.inputs {
            return Err(Error::Inputs {
                expected: self.inputs,
                found: inputs.len(),
            });
        }
        match &self.engine {
            Engine::Field(matrix, None) => Ok(matrix.apply(inputs, outputs)?),
            Engine::Field(matrix, Some(read)) => {
                let inputs: Vec<_> = read.iter().map(|&input| inputs[input]).collect();
                Ok(matrix.apply(&inputs, outputs)?)
            }
            Engine::Ring(schedule) => Ok(schedule.run(inputs, outputs)?),
        }
    }
}
