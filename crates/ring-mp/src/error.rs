/// Why a ring, a layout or an operation was refused. No variant holds column data.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// p is not an odd prime.
    #[error("p = {p} is not an odd prime")]
    NotOddPrime {
        /// The number given.
        p: usize,
    },
    /// τ is not 1, p, p², …
    #[error("τ = {tau} is not a power of p = {p}")]
    Tau {
        /// The prime.
        p: usize,
        /// The number given.
        tau: usize,
    },
    /// p·τ is above [`MAX_ROWS`](crate::MAX_ROWS).
    #[error(
        "p = {p} and τ = {tau} make more than the {} rows supported",
        crate::MAX_ROWS
    )]
    TooManyRows {
        /// The prime.
        p: usize,
        /// τ, which is 1 unless the code is expanded.
        tau: usize,
    },
    /// g defines no expanded code, or one with no room for data.
    #[error("g = {g:?} is not a proper divisor of M_p(x^τ) for p = {p} and τ = {tau}")]
    Generator {
        /// The polynomial given.
        g: crate::Poly,
        /// The prime.
        p: usize,
        /// τ.
        tau: usize,
    },
    /// The packet is empty, or a stripe of such packets is above [`MAX_STRIPE_LEN`](crate::MAX_STRIPE_LEN).
    #[error(
        "a packet of {packet} bytes is not possible: a stripe has from one byte a row to 1 GiB in all"
    )]
    Packet {
        /// The size given.
        packet: usize,
    },
    /// A division by 1 + α^j, which is zero for this j.
    #[error("cannot divide by 1 + α^{j}: it is zero, since α has order {order}")]
    DivisionByZero {
        /// The exponent given.
        j: usize,
        /// p·τ.
        order: usize,
    },
    /// The element is zero or a zero divisor.
    #[error("the element shares a factor with the modulus, so it has no inverse")]
    ZeroDivisor,
    /// A column ends inside a stripe.
    #[error("{len} bytes are no whole number of {stripe}-byte stripes")]
    PartialStripe {
        /// The column's length.
        len: usize,
        /// The bytes in a stripe.
        stripe: usize,
    },
    /// A slice does not have the length that the others imply.
    #[error("a slice has {found} bytes where {expected} are needed")]
    Length {
        /// The length needed.
        expected: usize,
        /// The length given.
        found: usize,
    },
    /// The number of inputs or outputs does not fit the schedule.
    #[error("the schedule takes {expected} {what}, but {found} were given")]
    Count {
        /// `"inputs"` or `"outputs"`.
        what: &'static str,
        /// How many the schedule takes.
        expected: usize,
        /// How many were given.
        found: usize,
    },
    /// A schedule uses a value that its builder had not made.
    #[error("the schedule uses a value that it does not define")]
    UnknownValue,
    /// The allocator refused the working space of a schedule.
    #[error("there is no memory for {bytes} bytes of working space")]
    Memory {
        /// The size asked for.
        bytes: usize,
    },
}
