//! What `cargo xtask size` measures the others against.

use std::hint::black_box;

fn main() {
    assert!(black_box(vec![7u8; 32]) == [7; 32]);
}
