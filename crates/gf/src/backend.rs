use core::fmt;

use crate::kernel::{self, Kernel};

/// One implementation of the slice kernels. Holding a value proves that this CPU can run it.
///
/// Every back end gives the same bytes and takes constant time. Before an accelerated one is first
/// given out, it must give known answers in each of its loops. One that does not, as under a faulty
/// emulator, is not given out for the rest of the process.
#[derive(Clone, Copy)]
pub struct Backend(pub(crate) &'static Kernel);

impl Backend {
    /// The fastest back end of this CPU.
    pub fn detect() -> Self {
        Self::available().next().unwrap_or(Self(&kernel::PORTABLE))
    }

    /// The fastest of the few back ends that most CPUs of the target have. A program that takes its back
    /// ends only from here, and calls no [`Matrix::new`](crate::Matrix::new), does not hold the others.
    pub fn compact() -> Self {
        Self(kernel::compact())
    }

    /// Every back end that this CPU has and runs rightly, fastest first.
    pub fn available() -> impl Iterator<Item = Self> {
        kernel::available().map(Self)
    }

    /// One of `avx512-gfni`, `avx2-gfni`, `avx512`, `avx2`, `ssse3`, `neon`, `simd128` and `portable`.
    pub fn name(self) -> &'static str {
        self.0.name
    }
}

impl fmt::Debug for Backend {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Backend").field(&self.name()).finish()
    }
}
