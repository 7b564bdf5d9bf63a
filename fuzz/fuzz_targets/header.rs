//! Arbitrary bytes as a file, and arbitrary fields under a valid signature. Nothing may panic or
//! pass the memory limit.

#![no_main]

use shamir_mod::{Family, Scheme};
use shamir_mod_fuzz::{
    forge::{FIELDS_LEN, Forger, SEALED, SHORT, SPREAD, fields},
    reading::Given,
    write_seeds,
};
use share_set::{Status, has_magic, looks_like_text};

// An input is a mode byte, and then a file or the fields of a header with what follows that.
libfuzzer_sys::fuzz_target!(init: write_seeds(seeds()), |data: &[u8]| {
    let Some((&mode, data)) = data.split_first() else {
        return;
    };
    let files = match data.split_first_chunk::<FIELDS_LEN>() {
        Some((fields, rest)) if mode > 0 => {
            let forger = Forger::new(fields);
            // The low bits choose among the public file and shares 1 to 3, and the rest move them up.
            let first = u16::from(mode >> 4).pow(3);
            let pieces = (0..4).filter(|piece| mode >> piece & 1 == 1);
            pieces.map(|piece| [&forger.header(first + piece)[..], rest].concat()).collect()
        }
        _ => vec![data.to_vec()],
    };
    std::hint::black_box((has_magic(data), looks_like_text(data)));
    let given = Given { files, lines: Vec::new() };
    // No record is signed, so no file is whole and there is no secret.
    assert!(given.verify().iter().all(|report| report.status() != Status::Ok));
    let (outcome, written) = given.combine();
    assert!(outcome.result.is_err() && written.is_empty());
});

fn seeds() -> Vec<Vec<u8>> {
    let mut seeds = Vec::new();
    for (&family, holders) in Family::ALL.iter().flat_map(|f| [(f, 3), (f, 40), (f, 256)]) {
        let plain = Scheme::builder(family, 2, holders);
        let variants = [
            (plain.clone().local_repair(), 0),
            (plain.clone(), SHORT),
            (plain.clone(), SPREAD),
            (plain, SEALED),
        ];
        for (builder, flags) in variants {
            let Ok(scheme) = builder.build() else {
                continue;
            };
            let fields = fields(
                &scheme,
                flags,
                64usize.next_multiple_of(scheme.secret_unit()),
            );
            seeds.push([&[0b111][..], &fields, &[0; 300]].concat());
            seeds.push([&[0][..], &Forger::new(&fields).header(1), &[0; 100]].concat());
        }
    }
    seeds
}
