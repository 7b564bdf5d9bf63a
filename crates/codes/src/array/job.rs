//! What a plan is to compute, and the steps that compute it.

use alloc::vec::Vec;

use ring_mp::Element;

use super::{
    ArrayCode, Family, lagrange,
    steps::Steps,
    system::{System, Unknowns},
    vandermonde::{self, Rotated},
};
use crate::{
    Error,
    pattern::{Pattern, Progression},
};

#[derive(Clone, Debug)]
pub(super) enum Job {
    /// The parities of a code that stores some.
    Encode,
    Syndromes,
    /// These erased columns.
    Solve(Method, Vec<usize>),
    Check(Method),
    Nothing,
}

#[derive(Clone, Debug)]
pub(super) enum Method {
    /// Equations 5 to 7 on these parities.
    Vandermonde(Progression),
    /// The same with every parity zero, as [`lagrange`] has it.
    Lagrange,
    Elimination(System),
}

impl Job {
    pub(super) fn outputs(&self, code: &ArrayCode, pattern: &Pattern<'_>) -> usize {
        match self {
            Self::Encode => code.checks,
            Self::Syndromes => pattern.known_count(),
            Self::Solve(_, wanted) => wanted.len(),
            Self::Check(Method::Vandermonde(_) | Method::Lagrange) => {
                pattern.known_count() - pattern.erased.len()
            }
            Self::Check(Method::Elimination(system)) => system.echelon.checks().len(),
            Self::Nothing => 0,
        }
    }

    /// The number of terms in all steps, to within a small factor.
    pub(super) fn terms(&self, code: &ArrayCode, pattern: &Pattern<'_>) -> usize {
        let dense = match self {
            Self::Solve(Method::Lagrange, _) | Self::Check(Method::Lagrange) => {
                return (pattern.inputs() + self.outputs(code, pattern)) * code.order();
            }
            Self::Solve(Method::Elimination(system), _)
            | Self::Check(Method::Elimination(system)) => system.echelon.entries(),
            _ => 0,
        };
        let syndromes = match self {
            Self::Solve(Method::Vandermonde(_), _) => pattern.erased.len(),
            Self::Syndromes | Self::Check(Method::Vandermonde(_)) => pattern.known_count(),
            Self::Nothing => 0,
            _ => code.checks,
        };
        code.columns * syndromes + dense * (code.order() / 2)
    }

    /// Takes the job's steps on the inputs of a pattern, and returns its outputs.
    pub(super) fn walk<S: Steps>(
        &self,
        code: &ArrayCode,
        pattern: &Pattern<'_>,
        steps: &mut S,
        inputs: Vec<S::Value>,
    ) -> Result<Vec<S::Value>, Error> {
        let mut walk = Walk {
            code,
            pattern,
            steps,
            inputs,
        };
        match self {
            Self::Encode => Ok(walk.parities()),
            Self::Syndromes => Ok(walk.syndromes(pattern.known())),
            Self::Solve(Method::Vandermonde(parities), wanted) => {
                let syndromes = walk.syndromes(parities.parities().take(pattern.erased.len()));
                let solved = walk.solve(*parities, &syndromes, wanted)?;
                Ok(walk.turned(solved))
            }
            Self::Solve(Method::Lagrange, wanted) => {
                let weighted = walk.weighted();
                (wanted.iter().map(|&e| walk.interpolate(&weighted, e))).collect()
            }
            Self::Check(Method::Lagrange) => {
                walk.inputs = walk.weighted();
                Ok(walk.syndromes(0..self.outputs(code, pattern)))
            }
            Self::Solve(Method::Elimination(system), wanted) => walk.eliminate(system, wanted),
            Self::Check(Method::Vandermonde(parities)) => walk.spare_checks(*parities),
            Self::Check(Method::Elimination(system)) => {
                let (_, sides) = walk.right_hand_sides(system);
                let checks = system.echelon.checks();
                Ok(checks.map(|row| walk.combine(row, &sides)).collect())
            }
            Self::Nothing => Ok(Vec::new()),
        }
    }
}

struct Walk<'a, S: Steps> {
    code: &'a ArrayCode,
    pattern: &'a Pattern<'a>,
    steps: &'a mut S,
    inputs: Vec<S::Value>,
}

impl<S: Steps> Walk<'_, S> {
    /// Equation 2, or equations 10 and 11, whose horizontal parity is a column of the others.
    fn parities(mut self) -> Vec<S::Value> {
        let (code, mut outputs) = (self.code, Vec::with_capacity(self.code.checks));
        for u in 0..code.checks {
            let columns = self.inputs.iter().cloned().enumerate();
            let line = columns.map(|(j, column)| (column, code.exponent(u, j)));
            let rdp = code.family == Family::Rdp;
            outputs.push(if rdp {
                self.steps.truncated_sum(line)
            } else {
                self.steps.sum(line)
            });
            (self.inputs).extend((rdp && u == 0).then(|| outputs[0].clone()));
        }
        outputs
    }

    /// Parity u as a ring element, unless it is zero.
    #[inline(never)]
    fn parity(&mut self, u: usize) -> Option<S::Value> {
        let stored = self.inputs[self.pattern.input(u)?].clone();
        Some(match self.code.family {
            Family::Rdp => self.steps.restore(stored),
            _ => stored,
        })
    }

    /// Equation 3. `solved` adds the erased columns, once they are known.
    #[inline(never)]
    fn syndrome(&mut self, u: usize, parity: Option<S::Value>, solved: &[Rotated<S>]) -> S::Value {
        let present = self.inputs.iter().map(|value| (value.clone(), 0));
        let solved = solved.iter().cloned().zip(&self.pattern.erased);
        let columns = present.zip(self.pattern.present).chain(solved);
        let terms = columns.map(|((value, shift), &j)| (value, shift + self.code.exponent(u, j)));
        (self.steps).sum(terms.chain(parity.map(|parity| (parity, 0))))
    }

    /// The sums follow each other with no step between, so that several can share a pass.
    fn syndromes(&mut self, parities: impl Iterator<Item = usize>) -> Vec<S::Value> {
        let parities: Vec<_> = parities.map(|u| (u, self.parity(u))).collect();
        let syndrome = |(u, parity)| self.syndrome(u, parity, &[]);
        parities.into_iter().map(syndrome).collect()
    }

    /// The `wanted` columns from the syndromes of `parities`.
    fn solve(
        &mut self,
        parities: Progression,
        syndromes: &[S::Value],
        wanted: &[usize],
    ) -> Result<Vec<Rotated<S>>, Error> {
        let (code, order) = (self.code, self.code.order());
        let nodes = code.erased_nodes(parities.step, self.pattern);
        let syndromes = &syndromes[..nodes.len()];
        let all = match wanted.len() {
            0 | 1 => None,
            _ => Some(vandermonde::solve_all(
                self.steps, order, syndromes, &nodes,
            )?),
        };
        let solve = |&e: &usize| {
            let place = nodes.partition_point(|&node| node < code.exponent(parities.step, e));
            let (value, shift) = match &all {
                Some(all) => all[place].clone(),
                None => vandermonde::solve_one(self.steps, order, syndromes, &nodes, place)?,
            };
            // The unknown of the system was X_e^first·D_e.
            let back = order - code.exponent(parities.first, e);
            Ok((value, (shift + back) % order))
        };
        wanted.iter().map(solve).collect()
    }

    /// Λ(X_j)·D_j for each column at hand.
    fn weighted(&mut self) -> Vec<S::Value> {
        let (ring, pattern) = (self.code.layout.ring(), self.pattern);
        let columns = pattern.present.iter().zip(self.inputs.clone());
        let weigh = |(&j, column)| {
            let weight = lagrange::product(ring, 0, j, pattern.erased.iter().copied());
            self.combine(&[weight], &[column])
        };
        columns.map(weigh).collect()
    }

    /// The erased column `e` from the [`weighted`](Self::weighted) ones.
    fn interpolate(&mut self, weighted: &[S::Value], e: usize) -> Result<S::Value, Error> {
        let (ring, pattern) = (self.code.layout.ring(), self.pattern);
        let divide = |(value, &j): (&S::Value, _)| {
            vandermonde::divide(self.steps, ring.order(), (value.clone(), 0), e, j)
        };
        let quotients = weighted.iter().zip(pattern.present).map(divide);
        let quotients: Vec<_> = quotients.collect::<Result<_, _>>()?;
        let sum = self.steps.sum(quotients);
        Ok(self.combine(
            &[lagrange::inverse_product(ring, e, &pattern.erased)],
            &[sum],
        ))
    }

    /// Carries out the rotations that are still due.
    #[inline(never)]
    fn turned(&mut self, values: Vec<Rotated<S>>) -> Vec<S::Value> {
        let turn = |(value, shift)| match shift {
            0 => value,
            _ => self.steps.sum([(value, shift)]),
        };
        values.into_iter().map(turn).collect()
    }

    /// The power sums that the erasures leave of `parities`, and then a check for each other parity.
    fn spare_checks(&mut self, parities: Progression) -> Result<Vec<S::Value>, Error> {
        let (pattern, erased) = (self.pattern, &self.pattern.erased);
        let nodes = self.code.erased_nodes(parities.step, pattern);
        let syndromes = self.syndromes(parities.parities());
        let mut checks = vandermonde::cancel(self.steps, &syndromes, nodes);
        if parities.len < pattern.known_count() {
            let solved = self.solve(parities, &syndromes, erased)?;
            for u in pattern.known().filter(|&u| !parities.contains(u)) {
                let parity = self.parity(u);
                checks.push(self.syndrome(u, parity, &solved));
            }
        }
        Ok(checks)
    }

    /// The syndromes that a system starts from, with zero for the unknown ones, and its right-hand sides.
    fn right_hand_sides(&mut self, system: &System) -> (Vec<S::Value>, Vec<S::Value>) {
        let pattern = self.pattern;
        let Unknowns::Syndromes { span, lost, .. } = &system.unknowns else {
            return (Vec::new(), self.syndromes(pattern.known()));
        };
        let mut syndromes = self.syndromes(span.parities().filter(|&u| pattern.is_known(u)));
        let zero = self.steps.sum([]);
        lost.iter().for_each(|&w| syndromes.insert(w, zero.clone()));
        let nodes = self.code.erased_nodes(1, pattern);
        let sides = vandermonde::cancel(self.steps, &syndromes, nodes);
        (syndromes, sides)
    }

    /// The `wanted` columns, which the system must determine.
    fn eliminate(&mut self, system: &System, wanted: &[usize]) -> Result<Vec<S::Value>, Error> {
        let (mut syndromes, sides) = self.right_hand_sides(system);
        let Unknowns::Syndromes { span, lost, .. } = &system.unknowns else {
            let erased = &self.pattern.erased;
            let place = |&e: &usize| erased.partition_point(|&i| i < e);
            let rows = wanted.iter().map(|e| system.echelon.solution(place(e)));
            return Ok(rows.map(|row| self.combine(row, &sides)).collect());
        };
        for (unknown, &w) in lost.iter().enumerate() {
            syndromes[w] = self.combine(system.echelon.solution(unknown), &sides);
        }
        let solved = self.solve(*span, &syndromes, wanted)?;
        Ok(self.turned(solved))
    }

    /// Σ coefficient·value. All N powers of α sum to zero, so no coefficient takes more than half of them.
    #[inline(never)]
    fn combine(&mut self, coefficients: &[Element], values: &[S::Value]) -> S::Value {
        let order = self.code.order();
        let terms = coefficients.iter().zip(values).flat_map(|(c, value)| {
            let weight = (0..order).filter(|&j| c.coefficient(j) == 1).count();
            let rarer = u8::from(2 * weight < order);
            let shifts = (0..order).filter(move |&j| c.coefficient(j) == rarer);
            shifts.map(|j| (value.clone(), j))
        });
        self.steps.sum(terms)
    }
}
