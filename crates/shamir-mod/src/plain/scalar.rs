//! Single elements of the two fields, by logarithms.
//!
//! The tables are indexed by the operands. They serve for points, and for the errors of a failed check.

pub(super) static MODULO_11D: Scalars = Scalars::new(0x1D, 2);
pub(super) static MODULO_11B: Scalars = Scalars::new(0x1B, 3);

/// The order of the multiplicative group.
const ORDER: usize = 255;

pub(super) struct Scalars {
    /// The modulus without its x^8.
    pub(super) reduction: u8,
    logarithms: [u8; 256],
    powers: [u8; ORDER],
}

impl Scalars {
    /// The `generator` is x or x + 1.
    const fn new(reduction: u8, generator: u8) -> Self {
        let (mut logarithms, mut powers) = ([0; 256], [0; ORDER]);
        let (mut power, mut exponent) = (1u8, 0);
        while exponent < ORDER {
            assert!((power == 1) == (exponent == 0), "it is no generator");
            powers[exponent] = power;
            logarithms[power as usize] = exponent as u8;
            power = (power << 1) ^ ((power >> 7) * reduction) ^ ((generator & 1) * power);
            exponent += 1;
        }
        Self {
            reduction,
            logarithms,
            powers,
        }
    }

    fn log(&self, a: u8) -> usize {
        self.logarithms[usize::from(a)].into()
    }

    #[inline(never)]
    pub(super) fn mul_vartime(&self, a: u8, b: u8) -> u8 {
        match a == 0 || b == 0 {
            true => 0,
            false => self.powers[(self.log(a) + self.log(b)) % ORDER],
        }
    }

    /// a/b, where neither is zero.
    pub(super) fn div_vartime(&self, a: u8, b: u8) -> u8 {
        self.powers[(self.log(a) + ORDER - self.log(b)) % ORDER]
    }

    /// Lagrange's weight of the point x for the value at 0: Π p/(p + x) over the other points.
    pub(super) fn weight(&self, x: u8, points: &[u8]) -> u8 {
        let others = points.iter().filter(|&&p| p != x);
        let exponents = others.map(|&p| (self.log(p) + ORDER - self.log(p ^ x)) as u32);
        self.powers[(exponents.sum::<u32>() % ORDER as u32) as usize]
    }
}
