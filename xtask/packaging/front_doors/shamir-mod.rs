//! A wallet's use of `shamir-mod`, which `cargo xtask outside` builds in a project of its own.

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let key = [7u8; 32];
    let shares = shamir_mod::stored::split(&key, 3, 5)?;
    let kept: Vec<Vec<u8>> = shares.iter().map(|share| share.as_ref().to_vec()).collect();

    let recovered = shamir_mod::stored::recover([&kept[4], &kept[0], &kept[2]])?;
    assert_eq!(recovered.secret(), key);
    assert!(shamir_mod::stored::recover(&kept[..2]).is_err());
    Ok(())
}
