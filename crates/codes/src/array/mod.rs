//! The array codes: the checks of equation 2 over a ring, with rotations and XORs alone.

mod vandermonde;

use alloc::vec::Vec;

use ring_mp::{Layout, ScheduleBuilder, Value};

use self::vandermonde::Rotated;
use crate::{
    Code, Error, Locators, Plan,
    code::{check_size, sealed::Sealed, solve_last_columns},
    pattern::{Pattern, Progression},
};

/// A Blaum-Roth, generalized EVENODD or GRDP code, shortened to any number of columns. Over an
/// [expanded](Layout::expanded) layout it is the expanded code, and every input must be an undamaged
/// column of that layout.
///
/// The constructors need 1 ≤ r < k ≤ N, where N is p, or p·τ for an expanded code.
#[derive(Clone, Debug)]
pub struct ArrayCode {
    family: Family,
    layout: Layout,
    columns: usize,
    checks: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Family {
    BlaumRoth,
    Evenodd,
    Rdp,
}

impl ArrayCode {
    /// The lines of slopes 0 to r − 1 all have even parity. No parity is stored.
    pub fn blaum_roth(layout: Layout, columns: usize, checks: usize) -> Result<Self, Error> {
        Self::new(Family::BlaumRoth, layout, columns, checks)
    }

    /// The checks of Blaum-Roth extended by the identity: r independent parities are stored.
    pub fn gevenodd(layout: Layout, columns: usize, checks: usize) -> Result<Self, Error> {
        Self::new(Family::Evenodd, layout, columns, checks)
    }

    /// Equations 10 and 11: the last of the k columns is the horizontal parity, at array column N − 1.
    /// The parities of slopes 1 to r − 1 cover it too, and are stored without their row p − 1.
    pub fn grdp(layout: Layout, columns: usize, checks: usize) -> Result<Self, Error> {
        Self::new(Family::Rdp, layout, columns, checks)
    }

    fn new(family: Family, layout: Layout, columns: usize, checks: usize) -> Result<Self, Error> {
        check_size(columns, checks, layout.ring().order())?;
        Ok(Self {
            family,
            layout,
            columns,
            checks,
        })
    }

    /// The r rows of the parity-check matrix H, as exponents of α.
    pub fn parity_check(&self) -> Vec<Vec<usize>> {
        (0..self.checks)
            .map(|u| (0..self.columns).map(|j| self.exponent(u, j)).collect())
            .collect()
    }

    fn order(&self) -> usize {
        self.layout.ring().order()
    }

    /// The exponent of α in X_j^u.
    fn exponent(&self, u: usize, j: usize) -> usize {
        let last = self.family == Family::Rdp && j == self.columns - 1;
        u * if last { self.order() - 1 } else { j } % self.order()
    }

    /// The distinct exponents of X_j^step over some columns. Two coincide only if p divides the step.
    fn nodes(&self, step: usize, columns: impl IntoIterator<Item = usize>) -> Vec<usize> {
        let mut nodes: Vec<_> = columns
            .into_iter()
            .map(|j| self.exponent(step, j))
            .collect();
        nodes.sort_unstable();
        nodes.dedup();
        nodes
    }

    fn erased_nodes(&self, step: usize, pattern: &Pattern<'_>) -> Vec<usize> {
        self.nodes(step, pattern.erased.iter().copied())
    }

    /// Parities that are enough for the erasures and tell every wanted column from the other erased ones.
    fn solving_parities(&self, pattern: &Pattern<'_>, wanted: &[usize]) -> Option<Progression> {
        pattern.progression(|run| {
            let nodes = self.erased_nodes(run.step, pattern).len();
            let others = pattern
                .erased
                .iter()
                .copied()
                .filter(|i| !wanted.contains(i));
            run.len >= nodes && nodes == wanted.len() + self.nodes(run.step, others).len()
        })
    }

    /// The parities whose spare checks come first, and whether they tell all columns apart.
    fn checking_parities(&self, pattern: &Pattern<'_>) -> Option<(Progression, bool)> {
        let distinct = |step| self.nodes(step, 0..self.columns).len() == self.columns;
        match pattern.progression(|run| run.len >= pattern.erased.len() && distinct(run.step)) {
            Some(parities) => Some((parities, true)),
            None => Some((self.solving_parities(pattern, &[])?, false)),
        }
    }
}

/// A schedule over the inputs of a pattern.
struct Planner<'a> {
    code: &'a ArrayCode,
    pattern: Pattern<'a>,
    builder: ScheduleBuilder,
    inputs: Vec<Value>,
}

impl<'a> Planner<'a> {
    fn new(
        code: &'a ArrayCode,
        columns: &'a [usize],
        parities: &'a [usize],
    ) -> Result<Self, Error> {
        let pattern = Pattern::new(code, columns, parities)?;
        let (builder, inputs) = ScheduleBuilder::new(&code.layout, pattern.inputs());
        Ok(Self {
            code,
            pattern,
            builder,
            inputs,
        })
    }

    /// Equation 3. `solved` adds the erased columns, once they are known.
    fn syndrome(&mut self, u: usize, solved: &[Rotated]) -> Value {
        let parity = self.pattern.input(u).map(|input| match self.code.family {
            Family::Rdp => self.builder.restore(self.inputs[input]),
            _ => self.inputs[input],
        });
        let present = self
            .inputs
            .iter()
            .map(|&value| (value, 0))
            .zip(self.pattern.present);
        let columns = present.chain(solved.iter().copied().zip(&self.pattern.erased));
        let terms = columns.map(|((value, shift), &j)| (value, shift + self.code.exponent(u, j)));
        self.builder
            .sum(terms.chain(parity.map(|parity| (parity, 0))))
    }

    fn syndromes(&mut self, parities: impl Iterator<Item = usize>) -> Vec<Value> {
        parities.map(|u| self.syndrome(u, &[])).collect()
    }

    /// The `wanted` columns from the syndromes of `parities`.
    fn solve(
        &mut self,
        parities: Progression,
        syndromes: &[Value],
        wanted: &[usize],
    ) -> Result<Vec<Rotated>, Error> {
        let (code, order) = (self.code, self.code.order());
        let nodes = code.erased_nodes(parities.step, &self.pattern);
        let syndromes = &syndromes[..nodes.len()];
        let all = match wanted.len() {
            0 | 1 => None,
            _ => Some(vandermonde::solve_all(
                &mut self.builder,
                order,
                syndromes,
                &nodes,
            )?),
        };
        let solve = |&e: &usize| {
            let place = nodes.partition_point(|&node| node < code.exponent(parities.step, e));
            let (value, shift) = match &all {
                Some(all) => all[place],
                None => vandermonde::solve_one(&mut self.builder, order, syndromes, &nodes, place)?,
            };
            // The unknown of the system was X_e^first·D_e.
            Ok((
                value,
                (shift + order - code.exponent(parities.first, e)) % order,
            ))
        };
        wanted.iter().map(solve).collect()
    }

    fn finish(self, outputs: &[Value]) -> Result<Plan, Error> {
        Plan::ring(self.builder, self.inputs.len(), outputs)
    }
}

impl Sealed for ArrayCode {}

impl Code for ArrayCode {
    fn columns(&self) -> usize {
        self.columns
    }

    fn checks(&self) -> usize {
        self.checks
    }

    fn zero_checks(&self) -> usize {
        match self.family {
            Family::Evenodd => 0,
            Family::Rdp => 1,
            Family::BlaumRoth => self.checks,
        }
    }

    fn unit_len(&self) -> usize {
        self.layout.stripe_len()
    }

    fn layout(&self) -> Option<&Layout> {
        Some(&self.layout)
    }

    fn encoder(&self) -> Result<Plan, Error> {
        if self.family == Family::BlaumRoth {
            return solve_last_columns(self);
        }
        let free = self.columns - self.zero_checks();
        let (mut builder, mut columns) = ScheduleBuilder::new(&self.layout, free);
        let mut outputs = Vec::with_capacity(self.checks);
        for u in 0..self.checks {
            let line = columns
                .iter()
                .enumerate()
                .map(|(j, &column)| (column, self.exponent(u, j)));
            let rdp = self.family == Family::Rdp;
            outputs.push(if rdp {
                builder.truncated_sum(line)
            } else {
                builder.sum(line)
            });
            columns.extend((rdp && u == 0).then_some(outputs[0]));
        }
        Plan::ring(builder, free, &outputs)
    }

    fn syndromes(&self, columns: &[usize], parities: &[usize]) -> Result<Plan, Error> {
        let mut planner = Planner::new(self, columns, parities)?;
        let known: Vec<_> = planner.pattern.known().collect();
        let syndromes = planner.syndromes(known.into_iter());
        planner.finish(&syndromes)
    }

    fn solver(
        &self,
        columns: &[usize],
        parities: &[usize],
        wanted: &[usize],
    ) -> Result<Plan, Error> {
        let mut planner = Planner::new(self, columns, parities)?;
        planner.pattern.check_wanted(wanted)?;
        let parities = self
            .solving_parities(&planner.pattern, wanted)
            .ok_or(planner.pattern.undetermined())?;
        let syndromes = planner.syndromes(parities.parities().take(planner.pattern.erased.len()));
        let solved = planner.solve(parities, &syndromes, wanted)?;
        let turn = |(value, shift)| {
            if shift == 0 {
                value
            } else {
                planner.builder.sum([(value, shift)])
            }
        };
        let outputs: Vec<_> = solved.into_iter().map(turn).collect();
        planner.finish(&outputs)
    }

    fn checker(&self, columns: &[usize], parities: &[usize]) -> Result<Plan, Error> {
        let mut planner = Planner::new(self, columns, parities)?;
        let mut checks = Vec::new();
        let Some((parities, _)) = self.checking_parities(&planner.pattern) else {
            return planner.finish(&checks);
        };
        let nodes = self.erased_nodes(parities.step, &planner.pattern);
        if parities.len > nodes.len() {
            let syndromes = planner.syndromes(parities.parities());
            checks = vandermonde::cancel(&mut planner.builder, &syndromes, nodes);
        }
        // A parity outside the progression is checked by solving all erasures and computing it again.
        let others: Vec<_> = planner
            .pattern
            .known()
            .filter(|&u| !parities.contains(u))
            .collect();
        let erased = planner.pattern.erased.clone();
        if !others.is_empty()
            && self.erased_nodes(parities.step, &planner.pattern).len() == erased.len()
        {
            let syndromes = planner.syndromes(parities.parities().take(erased.len()));
            let solved = planner.solve(parities, &syndromes, &erased)?;
            checks.extend(others.into_iter().map(|u| planner.syndrome(u, &solved)));
        }
        planner.finish(&checks)
    }

    fn locators(&self, columns: &[usize], parities: &[usize]) -> Result<Locators, Error> {
        let (pattern, ring) = (Pattern::new(self, columns, parities)?, self.layout.ring());
        let (Progression { first, step, len }, nodes) = match self.checking_parities(&pattern) {
            Some((parities, true)) => (parities, self.erased_nodes(parities.step, &pattern)),
            _ => (
                Progression {
                    first: 0,
                    step: 1,
                    len: 0,
                },
                Vec::new(),
            ),
        };
        let exponents: Vec<_> = columns.iter().map(|&j| self.exponent(step, j)).collect();
        let weight = |(&j, &x): (&usize, &usize)| {
            let times = |y, &node| ring.add(&ring.mul_alpha(&y, x), &ring.mul_alpha(&y, node));
            nodes
                .iter()
                .fold(ring.alpha(self.exponent(first, j)), times)
        };
        let weights = columns.iter().zip(&exponents).map(weight).collect();
        Ok(Locators::Ring {
            layout: self.layout.clone(),
            sums: len - nodes.len(),
            exponents,
            weights,
        })
    }
}
