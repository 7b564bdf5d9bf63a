/// Why a code or a plan was refused. No variant holds column data.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The number of checks is not from 1 to k − 1, or for [`ReedSolomon::new`](crate::ReedSolomon::new) to 2^m − 1.
    #[error(
        "{checks} checks on {columns} columns: there must be at least one, and no more than the code has room for"
    )]
    Checks {
        /// r.
        checks: usize,
        /// k.
        columns: usize,
    },
    /// The field or ring has too few distinct locators.
    #[error("{columns} columns are too many: this field or ring allows {most}")]
    TooManyColumns {
        /// k.
        columns: usize,
        /// The most that are allowed.
        most: usize,
    },
    /// Two columns were given the same evaluation point.
    #[error("the point {point} is given twice")]
    RepeatedPoint {
        /// The point.
        point: u16,
    },
    /// A column is out of range, listed twice, or both at hand and wanted.
    #[error("column {column} is listed twice, or is not below {columns}")]
    Column {
        /// The column named.
        column: usize,
        /// k.
        columns: usize,
    },
    /// A parity is listed twice, or is not one of those stored.
    #[error("parity {parity} is listed twice, or is not one that the code stores")]
    Parity {
        /// The parity named.
        parity: usize,
    },
    /// What is at hand does not determine a wanted column.
    #[error("the {checks} checks at hand cannot solve for {erased} erased columns")]
    Undetermined {
        /// The number of erased columns.
        erased: usize,
        /// The parities at hand, with those that are always zero.
        checks: usize,
    },
    /// The number of inputs does not fit the plan.
    #[error("the plan takes {expected} inputs, but {found} were given")]
    Inputs {
        /// How many the plan takes.
        expected: usize,
        /// How many were given.
        found: usize,
    },
    /// Parities are lost, and the others would need an elimination that is past the limit.
    ///
    /// Over a field the limit is 2^26 entries, and every code with r·(k + r) up to that fits, such
    /// as any of 5,792 columns. Over a ring it is 2^18 entries: every code of up to 362 parities fits, and so
    /// do larger ones with few parities or few spare checks left.
    #[error(
        "with {lost} parities lost, solving takes a system of {entries} entries, past the limit of {most}: bring the lost parities"
    )]
    SystemTooLarge {
        /// The parities that are not at hand.
        lost: usize,
        /// The size of the system.
        entries: usize,
        /// The limit.
        most: usize,
    },
    /// An [`ErasureCoder`](crate::ErasureCoder) was asked for no data, no parity or too many shards.
    #[error(
        "{data} data and {parity} parity shards: there must be at least one of each, and at most 65536 in all"
    )]
    ShardCounts {
        /// The data shards asked for.
        data: usize,
        /// The parity shards asked for.
        parity: usize,
    },
    /// The number of shards does not fit the coder.
    #[error("the coder takes {expected} {what}, but {found} were given")]
    ShardCount {
        /// Such as `"shards"` or `"data shards"`.
        what: &'static str,
        /// How many the coder takes.
        expected: usize,
        /// How many were given.
        found: usize,
    },
    /// More shards are lost than there are parity shards.
    #[error("have {have} of the {need} shards needed")]
    TooFewShards {
        /// The shards at hand.
        have: usize,
        /// The number of data shards.
        need: usize,
    },
    /// A shard's number is out of range.
    #[error("there is no shard {shard} among these {shards}, which are numbered from 0")]
    ShardNumber {
        /// The number given.
        shard: usize,
        /// How many shards it could have named.
        shards: usize,
    },
    /// A data shard is lost, so the shards cannot be joined.
    #[error("data shard {shard} is lost: reconstruct before joining")]
    LostShard {
        /// Its number, from 0.
        shard: usize,
    },
    /// More bytes were asked for than the data shards hold.
    #[error("{len} bytes were asked for, but the data shards hold {most}")]
    JoinLength {
        /// The length asked for.
        len: usize,
        /// The bytes of all data shards.
        most: usize,
    },
    /// A shard has no bytes.
    #[error("shard {shard} is empty: all shards must have one length, and a lost one is `None`")]
    EmptyShard {
        /// Its number, from 0.
        shard: usize,
    },
    /// Two shards differ in length.
    #[error(
        "shard {shard} has {found} bytes but shard {first} has {expected}: all must have one length"
    )]
    UnevenShards {
        /// The first shard at hand.
        first: usize,
        /// Its length.
        expected: usize,
        /// The first shard of another length.
        shard: usize,
        /// That length.
        found: usize,
    },
    /// Past 256 shards a symbol has two bytes, and the shards end inside one.
    #[error("the shards have {len} bytes: with more than 256 shards, the length must be even")]
    OddShards {
        /// Their length.
        len: usize,
    },
    /// The field refused a parameter or a slice.
    #[error(transparent)]
    Field(#[from] gf::Error),
    /// The ring refused a parameter or a slice.
    #[error(transparent)]
    Ring(#[from] ring_mp::Error),
}
