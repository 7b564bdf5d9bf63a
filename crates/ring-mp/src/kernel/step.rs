//! What a program is made of.

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Operation {
    /// A sum modulo M_p.
    Sum,
    /// The stored rows of a sum modulo 1 + x^N.
    TruncatedSum,
    Restore,
    /// The one term's column, divided by 1 + α^shift.
    Divide,
    /// The program's fused step of this number, which has targets of its own. Only `Program::new` makes these.
    Fused(u32),
}

/// Writes the column `target` from the next `terms` of the program's terms.
#[derive(Clone, Copy)]
pub(crate) struct Step {
    pub(crate) operation: Operation,
    pub(crate) target: u32,
    pub(crate) terms: u32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Term {
    pub(crate) column: u32,
    pub(crate) shift: u32,
}
