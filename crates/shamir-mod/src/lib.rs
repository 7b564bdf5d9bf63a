//! Hineman and Blaum's modified Shamir secret sharing: fast, and it names who lied.
