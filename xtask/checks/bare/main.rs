//! A program without `std` that uses the five `no_std` crates. `cargo xtask layers` links it.
//!
//! It has its own panic handler, so it does not link if any crate brings in `std`. The C library
//! stands in for what firmware would supply: an entry point, a heap and `memcpy`.

#![no_std]
#![no_main]

#[cfg(with_std)]
extern crate std;

use core::alloc::{GlobalAlloc, Layout};

use shamir_mod::{Family, Generator, Scheme, plain::Format, recover};

#[link(name = "c")]
unsafe extern "C" {
    fn aligned_alloc(alignment: usize, size: usize) -> *mut u8;
    fn free(block: *mut u8);
    safe fn abort() -> !;
}

struct Heap;

#[global_allocator]
static HEAP: Heap = Heap;

// SAFETY: the C library's allocator keeps the same promises.
unsafe impl GlobalAlloc for Heap {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let alignment = layout.align().max(size_of::<usize>());
        // SAFETY: the alignment is a power of two, and the size a multiple of it.
        unsafe { aligned_alloc(alignment, layout.size().next_multiple_of(alignment)) }
    }

    unsafe fn dealloc(&self, block: *mut u8, _: Layout) {
        // SAFETY: the block came from `aligned_alloc`.
        unsafe { free(block) }
    }
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
    abort()
}

// A hosted target's prebuilt `core` refers to these two. Nothing unwinds, so nothing calls them.
#[unsafe(no_mangle)]
extern "C" fn rust_eh_personality() {}

#[unsafe(no_mangle)]
extern "C" fn _Unwind_Resume() -> ! {
    abort()
}

#[unsafe(no_mangle)]
extern "C" fn main() -> i32 {
    let code = codes::ReedSolomon::new(gf::Field::GF256, 4, 2).unwrap();
    errata::Decoder::new(&code, &[1, 2, 3], &[0, 1], &[0]).unwrap();
    assert_eq!(ring_mp::Layout::new(5, 1).unwrap().rows(), 4);
    let coder = codes::ErasureCoder::cauchy(32, 32).unwrap();
    assert!(coder.verify(&coder.split(b"no std")).unwrap());
    let (code, mut word) = (errata::BlockCode::new(4).unwrap(), *b"no std    ");
    code.encode(&mut word).unwrap();
    word[0] = 0;
    assert_eq!(code.correct(&mut word, &[]).unwrap(), 1);

    let mut rng = Generator::from_key(&[1; 32]);
    for &family in Family::ALL {
        let scheme = Scheme::new(family, 3, 5).unwrap();
        let (shares, public) = scheme.split(b"no std", &mut rng).unwrap();
        assert_eq!(recover(&shares[1..], &public).unwrap().secret(), b"no std");
    }
    let shares = Format::VAULT.split_with(b"no std", 3, 5, &mut rng).unwrap();
    let recovered = Format::VAULT.recover(3, &shares[1..]).unwrap();
    assert_eq!(recovered.secret(), b"no std");
    0
}
