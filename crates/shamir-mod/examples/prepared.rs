//! Hands out shares today, for a secret that is only known tomorrow.

use shamir_mod::{Family, Generator, Scheme, recover};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let scheme = Scheme::new(Family::Rs, 3, 5)?;
    let (shares, prepared) = scheme.prepare(32, &mut Generator::from_os()?)?;

    // Later, with the holders long gone: only the public part has to be sent.
    let public = prepared.publish(b"the winning bid is 42")?;

    assert_eq!(
        recover(&shares[..3], &public)?.secret(),
        b"the winning bid is 42"
    );
    Ok(())
}
