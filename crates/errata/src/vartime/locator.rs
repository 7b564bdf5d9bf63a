//! From the power sums T_w = Σ_j Y_j·X_j^w·e_j of one codeword to its errors e_j.
//!
//! Berlekamp-Massey finds the shortest recurrence of the T_w, whose roots are the X_j in error. Written
//! without inversions it runs in a ring too, for as long as the ring acts like a field. A ring with a
//! reducible modulus is a product of fields, and an error that is a zero divisor shows in only some of
//! them. The fields then disagree on whether a value is zero, which is to say that the value is a zero
//! divisor. Its gcd with the modulus splits the ring, both factors are decoded, and their positions are
//! united. That decodes any number of errors within the bound, past the three of the paper.

use alloc::vec::Vec;

use super::{Elements, Set, algebra::Algebra};

fn wiped<E: zeroize::Zeroize>(elements: impl ExactSizeIterator<Item = E>) -> Elements<E> {
    Elements(elements.collect())
}

/// Why one pass found no positions.
enum Stop<A> {
    PastTheBound,
    Split([A; 2]),
}

/// The `erased` positions followed by those in error, or `None` past the bound.
pub(super) fn locate_vartime<A: Algebra>(
    algebra: &A,
    sums: &[A::Element],
    mut erased: Vec<usize>,
) -> Option<Vec<usize>> {
    let spare = sums.len().checked_sub(erased.len())?;
    let mut reduced = None::<Elements<A::Element>>;
    for &j in &erased {
        let pairs = reduced.as_deref().unwrap_or(sums).windows(2);
        reduced = Some(wiped(pairs.map(|pair| algebra.step(&pair[0], j, &pair[1]))));
    }
    let mut errors = errors(algebra, reduced.as_deref().unwrap_or(sums))?;
    if 2 * errors.len() > spare || errors.iter().any(|j| erased.contains(j)) {
        return None;
    }
    erased.append(&mut errors);
    Some(erased)
}

/// The positions in error in any factor, ascending.
fn errors<A: Algebra>(algebra: &A, sums: &[A::Element]) -> Option<Vec<usize>> {
    match berlekamp_massey(algebra, sums).and_then(|locator| roots(algebra, &locator)) {
        Ok(positions) => Some(positions),
        Err(Stop::PastTheBound) => None,
        Err(Stop::Split(factors)) => {
            let mut positions = Set::default();
            for factor in &factors {
                let residues = wiped(sums.iter().map(|sum| factor.residue(sum)));
                positions.insert_all(&errors(factor, &residues)?);
            }
            Some(positions.ascending())
        }
    }
}

/// The shortest C with Σ_i C_i·T_(w−i) = 0 throughout. C_0 is a unit.
fn berlekamp_massey<A: Algebra>(
    algebra: &A,
    sums: &[A::Element],
) -> Result<Elements<A::Element>, Stop<A>> {
    let one = || wiped([algebra.one()].into_iter());
    // `earlier` is the recurrence from before the last lengthening, `gap` steps ago, when it missed by `miss`.
    let (mut current, mut earlier, mut miss, mut gap) = (one(), one(), algebra.one(), 1);
    for w in 0..sums.len() {
        let discrepancy = dot(algebra, current.iter(), sums[..=w].iter().rev());
        if algebra.is_zero(&discrepancy) {
            gap += 1;
            continue;
        }
        let degree = current.len() - 1;
        let next_degree = degree.max(w + 1 - degree);
        // Only a lengthening has to be the same in every factor.
        if next_degree > degree {
            if let Some(factors) = algebra.split(&discrepancy) {
                return Err(Stop::Split(factors));
            }
            if 2 * next_degree > sums.len() {
                return Err(Stop::PastTheBound);
            }
        }
        let term = |poly: &[A::Element], i: Option<usize>, factor| {
            i.and_then(|i| poly.get(i))
                .map_or_else(|| algebra.zero(), |c| algebra.mul(c, factor))
        };
        let next = wiped((0..next_degree + 1).map(|i| {
            algebra.add(
                &term(&current, Some(i), &miss),
                &term(&earlier, i.checked_sub(gap), &discrepancy),
            )
        }));
        let previous = core::mem::replace(&mut current, next);
        if next_degree > degree {
            (earlier, miss, gap) = (previous, discrepancy, 0);
        }
        gap += 1;
    }
    Ok(current)
}

/// The j for which X_j is a root of Σ_i C_i·x^(L−i), if there are L of them.
fn roots<A: Algebra>(algebra: &A, locator: &[A::Element]) -> Result<Vec<usize>, Stop<A>> {
    let value = |j| {
        locator[1..]
            .iter()
            .fold(locator[0].clone(), |value, c| algebra.step(&value, j, c))
    };
    let degree = locator.len() - 1;
    let roots: Vec<_> = (0..algebra.locators())
        .filter(|&j| algebra.is_zero(&value(j)))
        .take(degree)
        .collect();
    if roots.len() == degree {
        return Ok(roots);
    }
    // The factors may have the same number of errors, but in different positions.
    let split = (0..algebra.locators()).find_map(|j| algebra.split(&value(j)));
    Err(split.map_or(Stop::PastTheBound, Stop::Split))
}

/// The error at each position: equation 7 again, with `weight(j)` = Y_j.
pub(super) fn error_values_vartime<A: Algebra>(
    algebra: &A,
    sums: &[A::Element],
    positions: &[usize],
    weight: impl Fn(usize) -> A::Element,
) -> Option<Elements<A::Element>> {
    // Λ(x) = Π (x + X_j), highest coefficient first. Like the positions it is public.
    let mut lambda = alloc::vec![algebra.one()];
    for &j in positions {
        lambda.push(algebra.zero());
        for i in (1..lambda.len()).rev() {
            lambda[i] = algebra.step(&lambda[i - 1], j, &lambda[i]);
        }
    }
    let mut values = Elements(Vec::with_capacity(positions.len()));
    for &j in positions {
        // Horner's rule gives the coefficients of G(x) = Λ(x)/(x + X_j), and on those gives G(X_j).
        let (mut g, mut g_at_root, mut numerator) =
            (algebra.zero(), algebra.zero(), algebra.zero());
        for (coefficient, sum) in lambda.iter().zip(sums[..positions.len()].iter().rev()) {
            g = algebra.step(&g, j, coefficient);
            g_at_root = algebra.step(&g_at_root, j, &g);
            numerator = algebra.add(&numerator, &algebra.mul(&g, sum));
        }
        values.0.push(algebra.mul(
            &numerator,
            &algebra.invert(&algebra.mul(&g_at_root, &weight(j)))?,
        ));
    }
    Some(values)
}

#[inline(never)]
fn dot<'a, A: Algebra<Element: 'a>>(
    algebra: &A,
    a: impl Iterator<Item = &'a A::Element>,
    b: impl Iterator<Item = &'a A::Element>,
) -> A::Element {
    a.zip(b).fold(algebra.zero(), |sum, (a, b)| {
        algebra.add(&sum, &algebra.mul(a, b))
    })
}
