//! The calls between WebAssembly and `web/worker.js`: the only `unsafe` code in this crate.

#![allow(unsafe_code)]

use std::io;

use crate::host::Host;

#[link(wasm_import_module = "browser")]
unsafe extern "C" {
    /// Writes at most `len` bytes of a file at `to`, and returns how many, or -1 if that fails.
    fn read_file(file: usize, offset: f64, to: *mut u8, len: usize) -> isize;
    fn write_secret(from: *const u8, len: usize);
    fn tell_page(from: *const u8, len: usize);
    fn fill_random(to: *mut u8, len: usize);
}

struct Browser;

impl Host for Browser {
    fn read(&self, file: usize, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        // SAFETY: the worker writes only within the range that it is given, and only in this call.
        let len = unsafe { read_file(file, offset as f64, buffer.as_mut_ptr(), buffer.len()) };
        usize::try_from(len).map_err(|_| io::Error::other("the browser cannot read it"))
    }

    fn write(&self, secret: &[u8]) {
        // SAFETY: the worker copies the range during this call, and writes nothing.
        unsafe { write_secret(secret.as_ptr(), secret.len()) }
    }

    fn tell(&self, message: &str) {
        // SAFETY: the worker copies the range during this call, and writes nothing.
        unsafe { tell_page(message.as_ptr(), message.len()) }
    }
}

/// Does the job that file 0 describes.
// SAFETY: no other symbol has this name.
#[unsafe(no_mangle)]
extern "C" fn serve_page() {
    crate::serve(&Browser);
}

/// The `custom` back end of `getrandom`, which knows no other source on this target.
// SAFETY: `getrandom` declares this name with this signature, and nothing else defines it.
#[unsafe(no_mangle)]
unsafe extern "Rust" fn __getrandom_v03_custom(
    to: *mut u8,
    len: usize,
) -> Result<(), getrandom::Error> {
    // SAFETY: `getrandom` passes a range that may be written, and the worker fills all of it.
    unsafe { fill_random(to, len) };
    Ok(())
}
