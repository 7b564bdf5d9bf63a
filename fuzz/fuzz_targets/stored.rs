//! Stored shares and encoded public parts: any bytes, any fields under a valid checksum, and real
//! splits with accidents and liars. Plain shares: any byte strings, and real splits with liars.

#![no_main]

use shamir_mod::{
    Error, Family, Generator, Public, Scheme,
    gf::Field,
    plain::Format,
    stored::{self, Expected, StoredShare},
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
        Some((3, choices)) => drop(plain_strings(&mut Unstructured::new(choices))),
        Some((4, choices)) => drop(plain_liars(&mut Unstructured::new(choices))),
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
    // Told the split, it never gives the other, and no quorum of theirs can stop it.
    let expected = Expected::new().threshold(t).split_id(ours[0].split_id());
    match expected.recover(&given) {
        Ok(found) if honest >= t + lies || lies == 0 => assert_eq!(found.secret(), secret),
        Ok(_) => assert!(honest + lies >= t),
        Err(error) => assert!(honest < t + lies, "{error}"),
    }
    Ok(())
}

const FORMATS: [Format; 3] = [Format::SHARKS, Format::VSSS, Format::VAULT];

/// Whatever is accepted, the general decoder finds the same secret and the same liars.
fn plain_strings(input: &mut Unstructured<'_>) -> Result<()> {
    let (format, t) = (*input.choose(&FORMATS)?, input.int_in_range(0..=6)?);
    let len: usize = input.int_in_range(0..=4)?;
    let mut given = several(input, 40, |input| {
        let extra = usize::from(input.int_in_range(0..=63)? == 63);
        Ok(input.bytes(len + extra)?.to_vec())
    })?;
    let Ok(found) = format.recover(t, &given) else {
        return Ok(());
    };
    let (x_at, values) = match format == Format::VAULT {
        true => (given[0].len() - 1, 0..given[0].len() - 1),
        false => (0, 1..given[0].len()),
    };
    given.sort_by_key(|share| share[x_at]);
    given.dedup();
    let points: Vec<_> = given.iter().map(|share| share[x_at]).collect();
    let columns: Vec<_> = given.iter().map(|share| &share[values.clone()]).collect();
    let (scheme, mut secret) = (format.scheme(t, &points).unwrap(), vec![0; values.len()]);
    let recoverer = scheme.recoverer(&Vec::from_iter(1..=points.len()), &[]);
    let findings = (recoverer.unwrap().recover(&columns, &[], &mut secret)).unwrap();
    let liars = findings.liars().iter().map(|h| usize::from(points[h - 1]));
    assert_eq!(found.liars(), Vec::from_iter(liars));
    assert_eq!(found.secret(), secret);
    Ok(())
}

/// Liars within the bound are named, and past it no secret is wrong while enough are honest.
fn plain_liars(input: &mut Unstructured<'_>) -> Result<()> {
    let (format, n) = (*input.choose(&FORMATS)?, input.int_in_range(1..=40)?);
    let t = input.int_in_range(1..=n)?;
    let secret = noise(1, input.int_in_range(1..=100)?);
    let shares = format.split_with(&secret, t, n, &mut Generator::from_key(&[1; 32]));
    let honest: Vec<_> = (shares.unwrap().iter().map(|s| s.as_ref().to_vec())).collect();
    let mut given = honest.clone();
    several(input, 40, |input| {
        let at = input.choose_index(secret.len())? + usize::from(format != Format::VAULT);
        given[input.choose_index(n)?][at] ^= input.int_in_range(1..=255)?;
        Ok(())
    })?;
    let liars: Vec<_> = (1..=n).filter(|x| given[x - 1] != honest[x - 1]).collect();
    match format.recover(t, &given) {
        Ok(found) if liars.len() + found.liars().len() <= n - t => {
            assert_eq!((found.secret(), found.liars()), (&secret[..], &liars[..]));
        }
        Ok(_) => assert!(2 * liars.len() > n - t),
        Err(error) => assert!(2 * liars.len() > n - t && error == Error::Inconsistent),
    }
    Ok(())
}

fn seeds() -> Vec<Vec<u8>> {
    let mut seeds: Vec<_> = (0..100).map(|i| [vec![2], noise(i, 60)].concat()).collect();
    seeds.extend((0..100).map(|i| [vec![3 + i as u8 % 2], noise(i, 24)].concat()));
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
