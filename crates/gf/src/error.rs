/// Why a field, an element or a product was refused. No variant holds a symbol.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The degree is outside 2 to 16.
    #[error("GF(2^{m}) is not supported: m must be from 2 to 16")]
    Degree {
        /// The degree asked for.
        m: u32,
    },
    /// The polynomial's degree is not m.
    #[error("the polynomial {polynomial:#x} does not have degree {m}")]
    PolynomialDegree {
        /// The polynomial given.
        polynomial: u32,
        /// The degree asked for.
        m: u32,
    },
    /// The polynomial has a factor, so it defines no field.
    #[error("the polynomial {polynomial:#x} is reducible: {factor:#x} divides it")]
    Reducible {
        /// The polynomial given.
        polynomial: u32,
        /// Its least factor.
        factor: u32,
    },
    /// α = x does not generate the field.
    #[error("the polynomial {polynomial:#x} is not primitive: x does not generate its field")]
    NotPrimitive {
        /// The field's polynomial.
        polynomial: u32,
    },
    /// A symbol has a bit set at or above bit m.
    #[error("a symbol is out of range: GF(2^{m}) has only the values below 2^{m}")]
    SymbolRange {
        /// The field's degree.
        m: u32,
    },
    /// A slice of two-byte symbols has an odd length.
    #[error("{len} bytes are no whole number of two-byte symbols")]
    PartialSymbol {
        /// The slice's length.
        len: usize,
    },
    /// The number of entries, inputs or outputs does not fit the matrix.
    #[error("the matrix takes {expected} {what}, but {found} were given")]
    Count {
        /// Such as `"entries"`, `"inputs"` or `"outputs"`.
        what: &'static str,
        /// How many the matrix takes.
        expected: usize,
        /// How many were given.
        found: usize,
    },
    /// The slices of one product differ in length.
    #[error("the slices differ in length: {expected} and {found} bytes")]
    Length {
        /// The length of the first slice.
        expected: usize,
        /// The length of one that differs.
        found: usize,
    },
    /// Two points of an interpolation have the same x.
    #[error("point {index} has the same x as a later one")]
    RepeatedPoint {
        /// The place of the first of them, from 0.
        index: usize,
    },
    /// Two matrices are over different fields.
    #[error("the matrices are over different fields, modulo {:#x} and {:#x}", polynomials[0], polynomials[1])]
    Fields {
        /// The polynomials of both.
        polynomials: [u32; 2],
    },
    /// The rows of a matrix do not determine what was asked for.
    #[error("the matrix is singular: its {columns} columns have rank {rank}")]
    Singular {
        /// The most rows that are independent.
        rank: usize,
        /// The number of columns.
        columns: usize,
    },
    /// A transform was asked for points that it does not have.
    #[error("the point {point} is out of range: it must be from {least} to below {end}")]
    Point {
        /// The point.
        point: usize,
        /// The first that is allowed.
        least: usize,
        /// The one after the last.
        end: usize,
    },
}
