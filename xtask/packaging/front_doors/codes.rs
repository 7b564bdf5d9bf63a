//! A storage system's use of `codes`, which `cargo xtask outside` builds in a project of its own.

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut shards: Vec<Vec<u8>> = (1..=14).map(|byte| vec![byte; 1000]).collect();
    let coder = codes::ErasureCoder::new(10, 4)?;
    assert!(!coder.verify(&shards)?);
    coder.encode(&mut shards)?;
    assert!(coder.verify(&shards)?);

    let mut some: Vec<_> = shards.iter().cloned().map(Some).collect();
    for lost in [0, 5, 9, 12] {
        some[lost] = None;
    }
    coder.reconstruct(&mut some)?;
    assert!(some.into_iter().flatten().eq(shards));
    Ok(())
}
