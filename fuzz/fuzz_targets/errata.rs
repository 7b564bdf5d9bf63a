//! `errata` against brute force: it must succeed exactly when every codeword is within the bound
//! of a true one, give those, and name exactly the columns that it changed.

#![no_main]

use std::collections::BTreeSet;

use codes::{ArrayCode, Code, ErasureCoder, ReedSolomon};
use errata::{BlockCode, Decoder, LocalDecoder, mend_shards};
use gf::Field;
use ring_mp::Layout;
use shamir_mod_fuzz::{
    Result, Unstructured,
    brute_force::{Checks, Definition, cyclic_code},
    noise,
    reference::{mul, pow},
    several, slices, slices_mut, take, write_random_seeds,
};

libfuzzer_sys::fuzz_target!(init: write_random_seeds(), |data: &[u8]| {
    let input = &mut Unstructured::new(data);
    let _ = match input.int_in_range(0..=11) {
        Ok(7) => local(input),
        Ok(8) => scattered(input),
        Ok(9) => shards(input),
        Ok(10 | 11) => word(input),
        _ => across_columns(input),
    };
});

/// A code with eight columns at most, and its checks by definition.
fn choose_code(input: &mut Unstructured<'_>) -> Result<(Box<dyn Code>, Checks)> {
    let family = input.int_in_range(0..=4)?;
    let field = Field::new(*input.choose(&[2, 3, 4, 8, 11, 16])?).unwrap();
    // M_7 and M_17 are reducible, so these rings have zero divisors.
    let p = *input.choose(&[7, 17, 3, 5, 11])?;
    let (modulus, most) = match family {
        0 => (field.polynomial(), field.size() - 1),
        1 => (field.polynomial(), field.size()),
        _ => ((1 << p) - 1, p),
    };
    let k = input.int_in_range(2..=most.min(8))?;
    let r = k - input.int_in_range(1..=k - 1)?;
    let layout = Layout::new(p, input.int_in_range(1..=2)?).unwrap();
    let mut definition = Definition::Powers;
    let code: Box<dyn Code> = match family {
        0 => Box::new(ReedSolomon::new(field, k, r).unwrap()),
        1 => {
            let mut unused: Vec<_> = (0..field.size().min(600)).map(|x| x as u16).collect();
            let points: Vec<_> = (0..k)
                .map(|_| take(input, &mut unused))
                .collect::<Result<_>>()?;
            definition = Definition::Points(points.clone());
            Box::new(ReedSolomon::at_points(field, &points, r).unwrap())
        }
        2 => Box::new(ArrayCode::blaum_roth(layout, k, r).unwrap()),
        3 => Box::new(ArrayCode::gevenodd(layout, k, r).unwrap()),
        _ => {
            definition = Definition::Diagonals;
            Box::new(ArrayCode::grdp(layout, k, r).unwrap())
        }
    };
    Ok((code, Checks::new(&definition, modulus, k, r)))
}

fn across_columns(input: &mut Unstructured<'_>) -> Result<()> {
    let (code, checks) = choose_code(input)?;
    let (k, r, zeros, bits) = (
        code.columns(),
        code.checks(),
        code.zero_checks(),
        checks.bits,
    );
    let symbol = ((1u32 << bits) - 1) as u16;

    // Parities may be lost from either end, but zero parities are never lost.
    let end = r - input.int_in_range(0..=r - zeros.max(1))? * usize::from(input.ratio(1, 4)?);
    let start = if zeros == 0 && input.ratio(1, 4)? {
        input.choose_index(end)?
    } else {
        0
    };
    let parities: Vec<_> = (start.max(zeros)..end).collect();
    let mut columns: Vec<_> = (0..k).collect();
    let erased = several(input, end - start, |input| take(input, &mut columns))?;
    let turn = input.choose_index(columns.len())?;
    columns.rotate_left(turn);
    let visible = (1 << (end * bits)) - (1 << (start * bits));
    let brute_force = checks.decoder(&erased, (end - start - erased.len()) / 2, visible);
    let dependent: Vec<_> = (k - zeros..k).collect();
    let encoder = checks.decoder(&dependent, 0, (1 << (zeros * bits)) - 1);

    // A long run of one unit carries the decoder's guesses from one block into the next.
    let longest_run = if input.ratio(1, 64)? {
        6000 / code.unit_len()
    } else {
        1
    };
    let lanes = code.layout().map_or(1, |layout| 8 * layout.packet());
    let mut given = vec![Vec::new(); columns.len() + parities.len()];
    let mut expected = vec![Vec::new(); k];
    let (mut wrong, mut correctable) = (BTreeSet::<usize>::new(), true);
    for unit in 0..input.int_in_range(1..=8)? {
        let data = noise(
            unit << 8 | u64::from(input.arbitrary::<u8>()?),
            2 * k * lanes,
        );
        let symbols = data
            .as_chunks()
            .0
            .iter()
            .map(|&pair| u16::from_le_bytes(pair) & symbol);
        let encode = |word: &[u16]| encoder.decode(word, checks.syndrome(word)).unwrap();
        let mut words: Vec<_> = symbols.collect::<Vec<_>>().chunks(k).map(encode).collect();
        let stored: Vec<_> = words.iter().map(|word| checks.syndrome(word)).collect();
        several(input, 6, |input| {
            let (lane, column) = (input.choose_index(lanes)?, *input.choose(&columns)?);
            let (error, span) = (
                input.arbitrary::<u16>()? & symbol,
                input.int_in_range(1..=lanes)?,
            );
            words[lane..]
                .iter_mut()
                .take(span)
                .for_each(|word| word[column] ^= error);
            Ok(())
        })?;

        let decode = |(word, stored): (&Vec<u16>, &u128)| {
            let found = brute_force.decode(word, checks.syndrome(word) ^ stored);
            correctable &= found.is_some();
            let found = found.unwrap_or_else(|| word.clone());
            wrong.extend(columns.iter().filter(|&&j| found[j] != word[j]));
            found
        };
        let decoded: Vec<_> = words.iter().zip(&stored).map(decode).collect();

        let run = input.int_in_range(1..=longest_run)?;
        let bytes = |symbols: Vec<u16>| lay_out(&*code, &symbols).repeat(run);
        let column =
            |words: &[Vec<u16>], j: usize| bytes(words.iter().map(|word| word[j]).collect());
        let parity = |u: &usize| {
            bytes(
                stored
                    .iter()
                    .map(|all| (all >> (u * bits)) as u16 & symbol)
                    .collect(),
            )
        };
        let parts = columns
            .iter()
            .map(|&j| column(&words, j))
            .chain(parities.iter().map(parity));
        given
            .iter_mut()
            .zip(parts)
            .for_each(|(to, part)| to.extend(part));
        (0..k).for_each(|j| expected[j].extend(column(&decoded, j)));
    }

    let decoder = Decoder::new(&*code, &columns, &parities, &(0..k).collect::<Vec<_>>()).unwrap();
    let mut found = vec![vec![0xA5; expected[0].len()]; k];
    match decoder.decode(&slices(&given), &mut slices_mut(&mut found)) {
        Ok(report) => {
            assert!(
                correctable && found == expected,
                "{code:?} gave other columns"
            );
            assert!(
                report.wrong().iter().eq(&wrong),
                "{report:?} is not {wrong:?}"
            );
        }
        Err(error) => {
            assert!(!correctable, "{code:?}: {error}");
            assert!(found.concat().iter().all(|&byte| byte == 0));
        }
    }
    Ok(())
}

/// Any columns and parities are lost. A column is found exactly if its bits add to the rank of the checks.
fn scattered(input: &mut Unstructured<'_>) -> Result<()> {
    let (code, checks) = choose_code(input)?;
    let (k, r, zeros) = (code.columns(), code.checks(), code.zero_checks());
    let (mut columns, mut parities): (Vec<_>, Vec<_>) = ((0..k).collect(), (zeros..r).collect());
    let wanted = take(input, &mut columns)?;
    let others = several(input, r.min(k - 2), |input| take(input, &mut columns))?;
    several(input, r - zeros, |input| take(input, &mut parities))?;

    let bits = checks.bits;
    let known = (0..zeros).chain(parities.iter().copied());
    let visible = known.fold(0, |all, u| all | ((1u128 << bits) - 1) << (u * bits));
    let mut basis: Vec<u128> = Vec::new();
    let mut add_column = |j: usize| {
        let before = basis.len();
        for bit in 0..bits {
            let unit: Vec<_> = (0..k).map(|i| u16::from(i == j) << bit).collect();
            let syndrome = checks.syndrome(&unit) & visible;
            let rest = basis.iter().fold(syndrome, |rest, b| rest.min(rest ^ b));
            basis.extend((rest != 0).then_some(rest));
        }
        basis.len() - before
    };
    others.iter().for_each(|&j| _ = add_column(j));
    let determined = add_column(wanted) == bits;

    let (len, seed) = (code.unit_len(), u64::from(input.arbitrary::<u8>()?));
    let mut word: Vec<_> = (0..k + r - zeros)
        .map(|j| noise(seed << 8 | j as u64, len))
        .collect();
    if let Some(field) = code.field() {
        word.iter_mut()
            .for_each(|column| field.mask_symbols(column));
    }
    let (free, rest) = word.split_at_mut(k - zeros);
    (code
        .encoder()
        .unwrap()
        .apply(&slices(free), &mut slices_mut(rest)))
    .unwrap();
    let at_hand = columns
        .iter()
        .copied()
        .chain(parities.iter().map(|u| k + u - zeros));
    let given: Vec<_> = at_hand.map(|j| &word[j][..]).collect();
    match Decoder::new(&*code, &columns, &parities, &[wanted]) {
        Ok(decoder) => {
            let mut found = vec![0xA5; len];
            let report = decoder.decode(&given, &mut [&mut found]).unwrap();
            assert!(
                determined && found == word[wanted] && report.wrong().is_empty(),
                "{code:?}"
            );
        }
        Err(error) => assert!(!determined, "{code:?}: {error}"),
    }
    Ok(())
}

/// Within the bound, the shards come back as they were. Past it, they are left alone or become a valid set.
fn shards(input: &mut Unstructured<'_>) -> Result<()> {
    let data = input.int_in_range(1..=12)? + 245 * usize::from(input.ratio(1, 8)?);
    let (parity, symbols) = (input.int_in_range(1..=8)?, input.int_in_range(1..=80)?);
    let coder = ErasureCoder::new(data, parity).unwrap();
    let (total, unit) = (data + parity, coder.code().unit_len());
    let bytes = noise(input.arbitrary::<u8>()?.into(), total * symbols * unit);
    let mut whole: Vec<_> = bytes.chunks(symbols * unit).map(<[u8]>::to_vec).collect();
    coder.encode(&mut whole).unwrap();

    let mut present: Vec<_> = (0..total).collect();
    let lost = several(input, parity, |input| take(input, &mut present))?;
    let mut damaged = whole.clone();
    several(input, 8, |input| {
        let (j, start) = (
            *input.choose(&present)?,
            input.choose_index(symbols * unit)?,
        );
        let (error, span) = input.arbitrary::<(u8, u8)>()?;
        let bytes = damaged[j][start..].iter_mut().take(span.into());
        bytes.for_each(|byte| *byte ^= error);
        Ok(())
    })?;
    let errors = |at: usize| {
        let differs = |&j: &usize| damaged[j][at * unit..][..unit] != whole[j][at * unit..][..unit];
        (0..total).filter(differs).count()
    };
    let most = (0..symbols).map(errors).max().unwrap();
    let wrong = (0..total).filter(|&j| damaged[j] != whole[j]);
    assert!(most > parity || coder.verify(&damaged).unwrap() == (most == 0));

    let mut given: Vec<_> = damaged.iter().cloned().map(Some).collect();
    lost.iter().for_each(|&j| given[j] = None);
    let (mut mended, mut believed) = (given.clone(), given.clone());
    coder.reconstruct(&mut believed).unwrap();
    assert!(most > 0 || believed.iter().flatten().eq(&whole));
    match mend_shards(&coder, &mut mended) {
        Ok(report) if 2 * most + lost.len() <= parity => {
            assert!(mended.iter().flatten().eq(&whole) && wrong.eq(report.wrong().iter().copied()));
        }
        Ok(_) => assert!(
            coder
                .verify(&Vec::from_iter(mended.iter().flatten()))
                .unwrap()
        ),
        Err(error) => assert!(2 * most + lost.len() > parity && mended == given, "{error}"),
    }
    Ok(())
}

/// Within the bound, a word comes back as it was. Otherwise it is left alone or becomes a near codeword.
fn word(input: &mut Unstructured<'_>) -> Result<()> {
    let most = *input.choose(&[4, 40, 256])?;
    let (checks, len) = (input.int_in_range(0..=most)?, input.int_in_range(0..=257)?);
    let any = input.int_in_range(0..=0x200)?;
    let modulus = *input.choose(&[0x11D, 0x187, 0x12D, any])?;
    let (first, step) = (input.int_in_range(0..=256)?, input.int_in_range(0..=256)?);
    let Ok(code) = BlockCode::with_roots(checks, modulus, first, step) else {
        return Ok(());
    };
    let is_codeword = |word: &[u8]| {
        let value = |x| (word.iter()).fold(0, |sum, &c| mul(sum, x, modulus) ^ u16::from(c));
        (first..first + checks).all(|i| value(pow(2, step * i, modulus)) == 0)
    };
    let mut whole = noise(input.arbitrary::<u8>()?.into(), len);
    let fits = (checks..=255).contains(&len);
    assert_eq!(code.encode(&mut whole).is_ok(), fits);
    assert!(!fits || is_codeword(&whole), "{code:?}");

    let (mut given, mut places) = (whole.clone(), Vec::from_iter(0..len));
    let mut erased = several(input, checks.min(len), |input| take(input, &mut places))?;
    erased.iter().for_each(|&index| given[index] = 0);
    several(input, checks.min(len), |input| {
        given[input.choose_index(len)?] ^= input.arbitrary::<u8>()?;
        Ok(())
    })?;
    if input.ratio(1, 8)? {
        erased.push(input.int_in_range(0..=300)?);
    }
    let distinct = BTreeSet::from_iter(erased.iter().filter(|&&index| index < len));
    let valid = fits && distinct.len() == erased.len();
    let near = |word: &[u8]| {
        let errors = (0..len).filter(|i| word[*i] != given[*i] && !distinct.contains(i));
        valid && 2 * errors.count() + erased.len() <= checks
    };
    assert_eq!(code.verify(&given).ok(), fits.then(|| is_codeword(&given)));

    let mut word = given.clone();
    match code.correct(&mut word, &erased) {
        Ok(changed) => {
            assert!(near(&word) && is_codeword(&word), "{code:?}");
            assert!(word == whole || !near(&whole), "{code:?}");
            assert_eq!(changed, (0..len).filter(|&i| word[i] != given[i]).count());
        }
        Err(error) => assert!(!near(&whole) && word == given, "{code:?}: {error}"),
    }
    Ok(())
}

/// One unit of a column: a symbol, or a stripe with a symbol at each bit position.
fn lay_out(code: &dyn Code, symbols: &[u16]) -> Vec<u8> {
    let Some(layout) = code.layout() else {
        return symbols[0].to_le_bytes()[..code.unit_len()].to_vec();
    };
    let byte = |row: usize, eight: &[u16]| {
        eight
            .iter()
            .rfold(0, |byte, s| byte << 1 | (s >> row) as u8 & 1)
    };
    let packet = |row| symbols.chunks(8).map(move |eight| byte(row, eight));
    (0..layout.rows()).flat_map(packet).collect()
}

/// One codeword of an expanded column, against a list of all codewords.
fn local(input: &mut Unstructured<'_>) -> Result<()> {
    let codes = [
        (7, 0xB),
        (7, 0xD),
        (5, 1),
        (17, 0x139),
        (23, 0xAE3),
        (31, 0x16_26D5),
    ];
    let &(p, g) = input.choose(&codes)?;
    let codewords = cyclic_code(p, g);
    let distance = codewords[1..]
        .iter()
        .map(|word| word.count_ones())
        .min()
        .unwrap();
    let decoder =
        LocalDecoder::new(&Layout::expanded(p, 1, &u64::from(g).into(), 1).unwrap()).unwrap();
    assert_eq!(decoder.distance(), distance as usize);

    let mut rows: Vec<_> = (0..p).collect();
    let erased = several(input, distance as usize, |input| take(input, &mut rows))?;
    let known = rows.iter().fold(0, |known, row| known | 1 << row);
    let flips = several(input, 8, |input| input.choose_index(p))?;
    let word = flips
        .iter()
        .fold(*input.choose(&codewords)?, |word, row| word ^ 1 << row);
    let within = |codeword: &&u32| {
        2 * ((word ^ *codeword) & known).count_ones() + (erased.len() as u32) < distance
    };

    let column = |word: u32| {
        (0..p)
            .map(|row| (word >> row) as u8 & 1)
            .collect::<Vec<_>>()
    };
    let mut mended = column(word);
    let mended = decoder.repair_vartime(&mut mended, &erased).map(|_| mended);
    assert_eq!(
        mended.ok(),
        codewords.iter().find(within).map(|&word| column(word))
    );
    Ok(())
}
