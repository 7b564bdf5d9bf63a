//! The vectors, and the loop that covers any number of bytes with them.

/// Bytes that are XORed together. Every method needs the CPU features of its implementor.
pub(super) trait Lanes: Copy {
    /// The vector's size, a divisor of 64.
    const BYTES: usize = size_of::<Self>();

    unsafe fn xor(self, other: Self) -> Self;

    #[inline(always)]
    unsafe fn zero() -> Self {
        // SAFETY: every implementor is plain bytes.
        unsafe { core::mem::zeroed() }
    }

    /// Reads `BYTES` bytes at any alignment.
    #[inline(always)]
    unsafe fn load(from: *const u8) -> Self {
        // SAFETY: the caller vouches for the bytes, and any bytes are a vector.
        unsafe { from.cast::<Self>().read_unaligned() }
    }

    /// Writes `BYTES` bytes at any alignment.
    #[inline(always)]
    unsafe fn store(self, to: *mut u8) {
        // SAFETY: the caller vouches for the bytes.
        unsafe { to.cast::<Self>().write_unaligned(self) }
    }
}

/// Lanes that are one of the CPU's registers.
pub(super) trait Register: Lanes {
    /// How many such registers there are.
    const COUNT: usize;
    /// As many as hold 64 bytes.
    type Packet: Lanes;
}

impl<V: Lanes, const N: usize> Lanes for [V; N] {
    #[inline(always)]
    unsafe fn xor(mut self, other: Self) -> Self {
        for i in 0..N {
            // SAFETY: the caller vouches for the CPU.
            self[i] = unsafe { self[i].xor(other[i]) };
        }
        self
    }

    #[inline(always)]
    unsafe fn load(from: *const u8) -> Self {
        // SAFETY: the caller vouches for the CPU and for the bytes of all.
        unsafe {
            let mut lanes = [V::zero(); N];
            for i in 0..N {
                lanes[i] = V::load(from.add(i * V::BYTES));
            }
            lanes
        }
    }

    #[inline(always)]
    unsafe fn store(self, to: *mut u8) {
        for i in 0..N {
            // SAFETY: as in `load`.
            unsafe { self[i].store(to.add(i * V::BYTES)) }
        }
    }
}

/// Hints that this address, which need not be valid, will be read soon.
#[inline(always)]
pub(super) fn prefetch(_at: *const u8) {
    // SAFETY: the target has SSE, and a prefetch reads nothing.
    #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
    unsafe {
        core::arch::x86_64::_mm_prefetch::<{ core::arch::x86_64::_MM_HINT_T0 }>(_at.cast());
    }
}

macro_rules! lanes {
    ($vector:ty, $xor:path $(, $count:literal registers)?) => {
        $(impl Register for $vector {
            const COUNT: usize = $count;
            type Packet = [Self; 64 / size_of::<$vector>()];
        })?

        impl Lanes for $vector {
            #[inline(always)]
            #[allow(unused_unsafe, reason = "integers need no CPU feature")]
            unsafe fn xor(self, other: Self) -> Self {
                // SAFETY: the caller vouches for the CPU.
                unsafe { $xor(self, other) }
            }
        }
    };
}

lanes!(u8, core::ops::BitXor::bitxor);
lanes!(u64, core::ops::BitXor::bitxor, 16 registers);
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
lanes!(
    core::arch::x86_64::__m256i,
    core::arch::x86_64::_mm256_xor_si256,
    16 registers
);
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
lanes!(
    core::arch::x86_64::__m512i,
    core::arch::x86_64::_mm512_xor_si512,
    32 registers
);
#[cfg(all(target_arch = "aarch64", target_feature = "neon"))]
lanes!(
    core::arch::aarch64::uint8x16_t,
    core::arch::aarch64::veorq_u8,
    32 registers
);

/// Work that treats every byte offset alike, so that any vector can do it.
pub(super) trait Lanewise {
    /// Does the work for the `V::BYTES` offsets from `at`.
    unsafe fn lane<V: Lanes>(&self, at: usize);

    /// Does it for the offsets `0..len`: with `V`, then with words, then with bytes.
    #[inline(always)]
    unsafe fn across<V: Lanes>(&self, len: usize) {
        let mut at = 0;
        // SAFETY: the caller vouches for the CPU and for `len` offsets, and no lane goes past them.
        unsafe {
            while len - at >= V::BYTES {
                self.lane::<V>(at);
                at += V::BYTES;
            }
            while len - at >= 8 {
                self.lane::<u64>(at);
                at += 8;
            }
            for at in len - len % 8..len {
                self.lane::<u8>(at);
            }
        }
    }
}
