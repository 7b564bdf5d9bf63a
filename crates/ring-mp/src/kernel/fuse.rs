//! Finding the sums that can share one pass over their columns.

use alloc::vec::Vec;

use super::{
    Operation, Step, Term,
    registers::{FusedSums, MAX_SUMS},
};

/// Replaces each run of 2 to `width` sums along the slopes 0, 1, … by one step, and returns their fused steps.
pub(super) fn fuse(
    steps: &mut Vec<Step>,
    terms: &mut Vec<Term>,
    order: usize,
    width: usize,
) -> Vec<FusedSums> {
    let mut fusions = Vec::new();
    // What is kept moves to the front of both lists.
    let (mut next, mut start, mut kept_steps, mut kept_terms) = (0, 0, 0, 0);
    while let Some(&(mut step)) = steps.get(next) {
        let found = (2..=width.min(steps.len() - next))
            .rev()
            .find_map(|sums| fusion(&steps[next..][..sums], &terms[start..], order));
        let (mut from, mut merged) = (start, 1);
        if let Some((fusion, shared)) = found {
            // The shared terms of sum 1 stay, as their shifts are the locators.
            (from, merged) = (start + step.terms as usize, fusion.sums);
            (step.operation, step.terms) = (Operation::Fused(fusions.len() as u32), shared as u32);
            fusions.push(fusion);
        }
        start += (steps[next..][..merged]
            .iter()
            .map(|step| step.terms as usize))
        .sum::<usize>();
        next += merged;
        terms.copy_within(from..from + step.terms as usize, kept_terms);
        steps[kept_steps] = step;
        (kept_steps, kept_terms) = (kept_steps + 1, kept_terms + step.terms as usize);
    }
    steps.truncate(kept_steps);
    terms.truncate(kept_terms);
    fusions
}

/// The fused step that these steps are, and how many of their first terms they share.
fn fusion(steps: &[Step], mut terms: &[Term], order: usize) -> Option<(FusedSums, usize)> {
    let mut lists = [&[][..]; MAX_SUMS];
    for (list, step) in lists.iter_mut().zip(steps) {
        matches!(step.operation, Operation::Sum | Operation::TruncatedSum).then_some(())?;
        (*list, terms) = terms.split_at(step.terms as usize);
    }
    let lists = &lists[..steps.len()];
    let is_shared = |(i, term): &(usize, &Term)| {
        let on_slope = |w: u32| Term {
            shift: w * term.shift % order as u32,
            ..**term
        };
        (0..)
            .zip(lists)
            .all(|(w, list)| list.get(*i) == Some(&on_slope(w)))
    };
    let shared = lists[1].iter().enumerate().take_while(is_shared).count();

    let mut fusion = FusedSums {
        sums: steps.len(),
        targets: [0; MAX_SUMS],
        seeds: [None; MAX_SUMS],
        reduce: [false; MAX_SUMS],
        feedback: lists[1].get(shared).map(|term| term.column) == Some(steps[0].target),
    };
    for (w, (step, list)) in steps.iter().zip(lists).enumerate() {
        let horizontal = Term {
            column: steps[0].target,
            shift: (order - w) as u32,
        };
        match (&list[shared..], fusion.feedback && w > 0) {
            ([term], true) if *term == horizontal && fusion.seeds[0].is_none() => {}
            ([], false) => {}
            (&[Term { column, shift: 0 }], false) if !fusion.targets[..w].contains(&column) => {
                fusion.seeds[w] = Some(column);
            }
            _ => return None,
        }
        (fusion.targets[w], fusion.reduce[w]) = (step.target, step.operation == Operation::Sum);
    }
    (shared > 0).then_some((fusion, shared))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_diagonals_of_rdp_join_its_horizontal_parity_as_far_as_the_width_allows() {
        for (width, steps_left, terms_left) in [(2, 2, 2 + 3), (4, 1, 2)] {
            let step = |(target, terms)| Step {
                operation: Operation::TruncatedSum,
                target,
                terms,
            };
            let mut steps = Vec::from([(2, 2), (3, 3), (4, 3)].map(step));
            let lines = [
                (0, 0),
                (1, 0),
                (0, 0),
                (1, 1),
                (2, 6),
                (0, 0),
                (1, 2),
                (2, 5),
            ];
            let mut terms = Vec::from(lines.map(|(column, shift)| Term { column, shift }));
            let fusions = fuse(&mut steps, &mut terms, 7, width);
            assert_eq!((steps.len(), terms.len()), (steps_left, terms_left));
            assert!(fusions[0].feedback && fusions[0].sums == width.min(3));
        }
    }
}
