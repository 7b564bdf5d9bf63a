//! Split files into signed shares and recover them, from the command line.
fn main() {}
