//! The look-ahead reader, budgets, ordered workers, and wiping their stacks. It knows no format.

pub(crate) mod budget;
pub(crate) mod filter;
pub(crate) mod run;
pub(crate) mod stack;
pub(crate) mod stream;
pub(crate) mod workers;
