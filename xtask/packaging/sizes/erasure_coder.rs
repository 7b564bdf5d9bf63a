//! Parity shards, and a lost shard from them.

use std::hint::black_box;

fn main() -> Result<(), codes::Error> {
    let (mut shards, data, parity) = black_box((vec![vec![7u8; 1000]; 14], 10, 4));
    let coder = codes::ErasureCoder::new(data, parity)?;
    coder.encode(&mut shards)?;
    let mut some: Vec<_> = shards.into_iter().map(Some).collect();
    let lost = some[0].take();
    coder.reconstruct(black_box(&mut some))?;
    assert!(some[0] == lost);
    Ok(())
}
