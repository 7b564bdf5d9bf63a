//! Refusing a size before allocating it, since an allocation that fails ends the process.

use alloc::vec::Vec;
use core::hint::black_box;

use crate::Error;

/// The most bytes of shares and public columns that one call allocates: 64 GiB.
///
/// A [`Dealer`](crate::Dealer) has no limit, since it works in the caller's buffers.
pub const MAX_SPLIT_BYTES: u64 = 1 << 36;

/// Above this the allocator is asked for the whole first, which costs little beside filling it.
const WORTH_ASKING: u64 = if cfg!(target_pointer_width = "64") {
    128 << 10
} else {
    4 << 10
};

/// Checks that `count` buffers of `len` bytes are within `most` together, and can be had.
#[inline]
pub(crate) fn check_room(count: usize, len: u64, most: u64) -> Result<(), Error> {
    let bytes = len.saturating_mul(count as u64);
    if bytes > most {
        return Err(Error::TooLarge { bytes, most });
    }
    if bytes > WORTH_ASKING && !can_allocate(bytes) {
        return Err(Error::OutOfMemory { bytes });
    }
    Ok(())
}

/// Asks for the whole at once, without touching it. A system that overcommits would grant the parts
/// one by one, and kill the process as they fill.
///
/// It also tells glibc's allocator the size of the job. Up to 32 MiB, that then keeps the freed pages for
/// the next split, where it would hand them back to the system and fault them in again.
fn can_allocate(bytes: u64) -> bool {
    let mut trial = Vec::<u8>::new();
    let granted = usize::try_from(bytes).is_ok_and(|len| trial.try_reserve_exact(len).is_ok());
    black_box(&trial);
    granted
}
