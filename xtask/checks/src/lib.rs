//! The checks are in `src/bin` and `tests`. This library only lets rustdoc run the example of the README.

#[cfg(doctest)]
#[doc = include_str!("../../../README.md")]
struct Readme;
