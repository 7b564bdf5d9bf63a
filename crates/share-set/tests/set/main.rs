//! Whole sets, through the public interface. Every test runs on each code that it applies to.

mod audit;
mod damage;
mod fixtures;
mod hostile;
mod lengths;
mod memory;
mod refusals;
mod rescue;
mod reserves;
mod round_trip;
mod salvage;
mod shifts;
mod short;
mod spread;
mod streams;
mod support;
mod typed;
mod upkeep;
