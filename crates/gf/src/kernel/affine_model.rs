//! GFNI's affine instruction in software, so that its maps are tested on CPUs without it too.

use alloc::{vec, vec::Vec};

use super::{
    back_end,
    maps::Format,
    self_check,
    vector::{Mapper, Vector},
};
use crate::{Backend, Element, Field, Matrix};

back_end!(model, "model", Model, Affine, || true);
use model::{BUTTERFLIES, KERNEL as MODEL};

struct Model;

impl Mapper for Model {
    type Vector = u64;
    type Operand = u64;
    type Map = u64;
    const WORDS: usize = 1;
    const ROWS: usize = 8;

    unsafe fn prepare(x: u64) -> u64 {
        x
    }

    unsafe fn map(words: *const u64) -> u64 {
        // SAFETY: the caller vouches for the map's one word.
        unsafe { *words }
    }

    unsafe fn add_maps(a: u64, b: u64) -> u64 {
        a ^ b
    }

    unsafe fn add_mapped(sum: u64, map: u64, x: u64) -> u64 {
        let matrix = map.to_le_bytes();
        let bit = |byte: u8, i: usize| ((matrix[7 - i] & byte).count_ones() as u8 & 1) << i;
        sum ^ u64::from_le_bytes(
            x.to_le_bytes()
                .map(|byte| (0..8).map(|i| bit(byte, i)).sum()),
        )
    }
}

#[test]
fn one_is_the_instructions_identity_matrix() {
    let mut words = Vec::new();
    Format::Affine.push(Field::GF256, Element::ONE, &mut words);
    assert_eq!(words, [0x0102_0408_1020_4080]);
}

#[test]
fn the_model_gives_the_known_answers() {
    assert!(self_check::passes(&MODEL) && self_check::butterflies_pass(&BUTTERFLIES));
}

#[test]
fn affine_maps_agree_with_the_portable_back_end() {
    // The last shape is large enough for the palette.
    for (m, rows, columns) in [
        (3, 2, 2),
        (8, 9, 30),
        (11, 3, 5),
        (16, 9, 30),
        (16, 190, 190),
    ] {
        let field = Field::new(m).unwrap();
        let entry = |i: usize| Element((i * 40503 + 7) as u16 & field.mask());
        let entries: Vec<_> = (0..rows * columns).map(entry).collect();
        let mut data: Vec<u8> = (0..columns * 22).map(|i| (i * 7 % 251) as u8).collect();
        field.mask_symbols(&mut data);
        let [model, portable] = [&MODEL, &super::PORTABLE].map(|kernel| {
            let matrix =
                Matrix::with_backend(Backend(kernel), field, rows, columns, entries.clone());
            let mut product = vec![0; rows * 22];
            let inputs: Vec<_> = data.chunks(22).collect();
            matrix
                .unwrap()
                .apply(&inputs, &mut product.chunks_mut(22).collect::<Vec<_>>())
                .unwrap();
            product
        });
        assert_eq!(model, portable, "m = {m}");
    }
}
