use codes::Plan;

/// The outputs of a plan.
pub(crate) fn run<T: AsRef<[u8]>>(
    plan: &Plan,
    inputs: impl IntoIterator<Item = T>,
) -> Vec<Vec<u8>> {
    let inputs: Vec<_> = inputs.into_iter().collect();
    let inputs: Vec<_> = inputs.iter().map(T::as_ref).collect();
    let mut outputs =
        vec![vec![0xA5; inputs.first().map_or(0, |input| input.len())]; plan.outputs()];
    plan.apply(
        &inputs,
        &mut outputs
            .iter_mut()
            .map(Vec::as_mut_slice)
            .collect::<Vec<_>>(),
    )
    .unwrap();
    outputs
}
