//! Stored shares and encoded public parts: any bytes, any fields under a valid checksum, and real
//! splits with accidents and liars.

#![no_main]

use shamir_mod::{
    Error, Family, Generator, Public, Scheme,
    gf::Field,
    stored::{self, StoredShare},
};
use shamir_mod_fuzz::{Result, Unstructured, noise, several, write_seeds};
use siphasher::sip::SipHasher24;

/// Where the checksummed bytes start.
const COVERED: usize = 12;

// An input is a mode byte, and then an encoding, its checksummed bytes, or a series of choices.
libfuzzer_sys::fuzz_target!(init: write_seeds(seeds()), |data: &[u8]| {
    match data.split_first() {
        Some((0, bytes)) => read(bytes),
        Some((1, covered)) => read(&sealed(covered)),
        Some((_, choices)) => drop(gathering(&mut Unstructured::new(choices))),
        None => {}
    }
});

fn sealed(covered: &[u8]) -> Vec<u8> {
    let len = (COVERED + covered.len() + 8) as u64;
    let checksum = SipHasher24::new().hash(covered);
    let parts = [
        b"\x89smd",
        &len.to_le_bytes()[..],
        covered,
        &checksum.to_le_bytes(),
    ];
    parts.concat()
}

fn covered(encoding: &[u8]) -> &[u8] {
    &encoding[COVERED..encoding.len() - 8]
}

/// Whatever is accepted is written back the same, and the two readers of a share agree.
fn read(bytes: &[u8]) {
    if let Ok(public) = Public::from_bytes(bytes) {
        assert_eq!(public.to_bytes(), bytes);
    }
    match (StoredShare::from_bytes(bytes), stored::recover([bytes])) {
        (Ok(share), Err(Error::TooFewShares { have, need })) => {
            assert_eq!((have, need), (1, share.threshold()));
        }
        // The columns may be no symbols, or no codewords of an expanded code.
        (Ok(share), _) => assert_eq!(share.threshold(), 1),
        (Err(Error::Unreadable(fault)), Err(Error::NoQuorum { passed_over, .. })) => {
            assert_eq!(passed_over[0].fault(), fault);
        }
        other => panic!("the readers disagree: {other:?}"),
    }
}

fn schemes(t: usize, n: usize) -> Vec<Scheme> {
    let variants = |&family: &Family| {
        let plain = Scheme::builder(family, t, n);
        let points: Vec<_> = (1..=n as u16).rev().collect();
        [
            plain.clone().field(Field::GF256),
            plain.clone().field(Field::GF65536),
            plain.clone().points(&points),
            plain.clone().packet(1),
            plain.packet(1).local_repair(),
        ]
    };
    let builders = Family::ALL.iter().flat_map(variants);
    builders
        .filter_map(|builder| builder.build().ok())
        .collect()
}

fn split(scheme: &Scheme, secret: &[u8], key: u8) -> Vec<StoredShare> {
    stored::split_with(scheme, secret, &mut Generator::from_key(&[key; 32])).unwrap()
}

/// Accidents never cost more than their own share, and liars within the bound never change the secret.
fn gathering(input: &mut Unstructured<'_>) -> Result<()> {
    let n = input.int_in_range(1..=8)?;
    let t = input.int_in_range(1..=n)?;
    let scheme = input.choose(&schemes(t, n))?.clone();
    let secret = noise(1, input.int_in_range(0..=70)?);
    let (ours, foreign) = (split(&scheme, &secret, 1), split(&scheme, b"other", 2));

    let (mut honest, mut others, mut lies) = (0u8, 0u8, 0);
    let given = several(input, 12, |input| {
        let holder = input.choose_index(n)?;
        let mut bytes = ours[holder].as_bytes().to_vec();
        let (at, change) = (
            input.choose_index(bytes.len())?,
            input.int_in_range(1..=255)?,
        );
        match input.int_in_range(0..=7)? {
            0 => bytes[at] ^= change,
            1 => bytes.truncate(at),
            2 => {
                others |= 1 << holder;
                bytes = foreign[holder].as_bytes().to_vec();
            }
            3 => {
                lies += 1;
                let mut fields = covered(&bytes).to_vec();
                let at = at % fields.len();
                fields[at] ^= change;
                bytes = sealed(&fields);
            }
            _ => honest |= 1 << holder,
        }
        Ok(bytes)
    })?;

    let (honest, others) = (honest.count_ones() as usize, others.count_ones() as usize);
    match stored::recover(&given) {
        Ok(found) if honest >= t + lies => assert_eq!(found.secret(), secret),
        Ok(found) if lies == 0 => assert!(others >= t && found.secret() == b"other"),
        // Liars who are a quorum themselves can agree on another identifier.
        Err(Error::MixedShares { .. }) if others >= t || lies >= t => {}
        Err(error) => assert!(honest < t + lies, "{error}"),
        Ok(_) => {}
    }
    Ok(())
}

fn seeds() -> Vec<Vec<u8>> {
    let mut seeds: Vec<_> = (0..100).map(|i| [vec![2], noise(i, 60)].concat()).collect();
    for scheme in [schemes(1, 2), schemes(3, 5)].concat() {
        let share = split(&scheme, b"a key", 1).remove(0);
        let (_, public) = (scheme.split(b"a key", &mut Generator::from_key(&[1; 32]))).unwrap();
        for encoding in [share.as_bytes(), &public.to_bytes()] {
            seeds.extend([
                [&[0], encoding].concat(),
                [&[1], covered(encoding)].concat(),
            ]);
        }
    }
    seeds
}
