//! Changes every share and public column, while nobody holds the secret.

use shamir_mod::{Error, Generator, recover, split};

fn main() -> Result<(), Error> {
    let (old, public) = split(b"the vault's combination", 2, 3)?;

    // The dealer needs only the public part, and sends each holder a delta in private.
    let (deltas, public) = public.refresh(&mut Generator::from_os()?)?;
    let refreshed = old
        .iter()
        .zip(&deltas)
        .map(|(share, delta)| share.refreshed(delta));
    let new = refreshed.collect::<Result<Vec<_>, _>>()?;

    assert_eq!(
        recover(&new[1..], &public)?.secret(),
        b"the vault's combination"
    );
    // A share that was stolen before the refresh no longer counts.
    assert_ne!(
        recover([&old[0], &new[1]], &public)?.secret(),
        b"the vault's combination"
    );
    Ok(())
}
