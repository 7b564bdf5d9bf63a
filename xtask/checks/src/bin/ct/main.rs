//! The program behind `cargo xtask ct`. It means something only when built with `--release`.

mod schemes;
mod taint;
mod timing;
#[allow(unsafe_code)]
mod valgrind;

use std::{collections::BTreeSet, env, process::ExitCode};

use shamir_mod::{gf, ring_mp};

fn main() -> ExitCode {
    let args: Vec<_> = env::args().skip(1).collect();
    let args: Vec<_> = args.iter().map(String::as_str).collect();
    let passed = match args[..] {
        ["backends"] => {
            backends().iter().for_each(|name| println!("{name}"));
            true
        }
        ["taint"] => taint::check(&backends()),
        ["taint-controls"] => taint::controls(),
        ["timing", ref names @ ..] => timing::check(names),
        _ => {
            eprintln!("usage: ct backends | taint | taint-controls | timing BACKEND...");
            return ExitCode::from(2);
        }
    };
    ExitCode::from(u8::from(!passed))
}

/// The back ends of either kernel crate on this CPU, which under Valgrind is the emulated one.
fn backends() -> BTreeSet<&'static str> {
    let field = gf::Backend::available().map(gf::Backend::name);
    let ring = ring_mp::Backend::available().map(ring_mp::Backend::name);
    field.chain(ring).collect()
}
