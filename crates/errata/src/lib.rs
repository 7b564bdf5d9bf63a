//! Errors-and-erasures decoding for Reed-Solomon and array codes, and local repair.
