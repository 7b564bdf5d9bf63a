//! Finding the sums that can share one pass over their columns.

use alloc::vec::Vec;

use super::{
    Operation, Step, Term,
    registers::{Fan, MAX_SUMS},
};

/// Replaces each run of 2 to `width` sums along the slopes 0, 1, … by one step, and returns their fans.
pub(super) fn fuse(
    steps: &mut Vec<Step>,
    terms: &mut Vec<Term>,
    order: usize,
    width: usize,
) -> Vec<Fan> {
    let mut fans = Vec::new();
    let (mut step, mut start) = (0, 0);
    while step < steps.len() {
        let longest = width.min(steps.len() - step);
        let found = (2..=longest)
            .rev()
            .find_map(|sums| fan(&steps[step..][..sums], &terms[start..], order));
        if let Some((fan, shared)) = found {
            // The shared terms of sum 1 stay, as their shifts are the locators.
            let run = steps.drain(step + 1..step + fan.sums);
            let end = start + run.map(|step| step.terms as usize).sum::<usize>();
            terms.drain(start..start + steps[step].terms as usize);
            terms.drain(start + shared..end);
            steps[step].operation = Operation::Fan(fans.len() as u32);
            steps[step].terms = shared as u32;
            fans.push(fan);
        }
        start += steps[step].terms as usize;
        step += 1;
    }
    fans
}

/// The fan that these steps are, and how many of their first terms they share.
fn fan(steps: &[Step], mut terms: &[Term], order: usize) -> Option<(Fan, usize)> {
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

    let mut fan = Fan {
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
        match (&list[shared..], fan.feedback && w > 0) {
            ([term], true) if *term == horizontal && fan.seeds[0].is_none() => {}
            ([], false) => {}
            (&[Term { column, shift: 0 }], false) if !fan.targets[..w].contains(&column) => {
                fan.seeds[w] = Some(column);
            }
            _ => return None,
        }
        (fan.targets[w], fan.reduce[w]) = (step.target, step.operation == Operation::Sum);
    }
    (shared > 0).then_some((fan, shared))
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
            let fans = fuse(&mut steps, &mut terms, 7, width);
            assert_eq!((steps.len(), terms.len()), (steps_left, terms_left));
            assert!(fans[0].feedback && fans[0].sums == width.min(3));
        }
    }
}
