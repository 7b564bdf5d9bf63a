//! Mending the shards of an `ErasureCoder`.

use errata::{
    Error,
    codes::{self, ErasureCoder},
    correct_shards, mend_shards,
};

fn encoded(coder: &ErasureCoder, len: usize) -> Vec<Vec<u8>> {
    let shard = |j| (j * len..(j + 1) * len).map(|i| (i * 97 % 251) as u8);
    let mut shards: Vec<_> = (0..coder.total_shards())
        .map(|j| shard(j).collect())
        .collect();
    coder.encode(&mut shards).unwrap();
    shards
}

#[test]
fn every_mix_of_lost_and_wrong_shards() {
    let coder = ErasureCoder::new(3, 4).unwrap();
    let whole: Vec<_> = encoded(&coder, 9).into_iter().map(Some).collect();
    for pattern in 0..3usize.pow(7) {
        let fate = |digit| (0..7).filter(move |&j| pattern / 3usize.pow(j as u32) % 3 == digit);
        let (lost, wrong): (Vec<usize>, Vec<usize>) = (fate(1).collect(), fate(2).collect());
        let mut shards = whole.clone();
        lost.iter().for_each(|&j| shards[j] = None);
        (wrong.iter()).for_each(|&j| shards[j].as_mut().unwrap()[4] ^= 1 << j);

        let (before, result) = (shards.clone(), mend_shards(&coder, &mut shards));
        match 2 * wrong.len() + lost.len() {
            ..=4 => assert_eq!((result.unwrap().wrong(), &shards), (&wrong[..], &whole)),
            // One past the bound, the damage is still too little to pass for other data.
            5 => assert!(result.is_err() && shards == before),
            _ => assert!(result.is_ok() || shards == before),
        }
    }
}

#[test]
fn each_position_may_have_other_wrong_shards() {
    for (data, parity, len) in [(10, 4, 40_000), (298, 5, 700)] {
        let coder = ErasureCoder::new(data, parity).unwrap();
        let (whole, total) = (encoded(&coder, len), data + parity);
        let mut shards = whole.clone();
        shards[data + 1].fill(0);
        (0..total).for_each(|j| shards[j][len / total / 2 * 2 * j] ^= 0x5A);
        let report = correct_shards(&coder, &mut shards).unwrap();
        assert!(report.wrong().iter().copied().eq(0..total) && shards == whole);
        assert_eq!(correct_shards(&coder, &mut shards).unwrap().wrong(), []);
    }
}

#[test]
fn refusals_name_their_cause() {
    let coder = ErasureCoder::new(2, 1).unwrap();
    let mut shards = encoded(&coder, 4);
    shards[2][0] ^= 1;
    let refusal = correct_shards(&coder, &mut shards);
    assert_eq!(refusal, Err(Error::Uncorrectable { correctable: 0 }));
    shards[1].clear();
    let refusal = correct_shards(&coder, &mut shards);
    assert_eq!(refusal, Err(codes::Error::EmptyShard { shard: 1 }.into()));
}

#[test]
fn a_cauchy_coder_is_mended_too() {
    for (data, parity) in [(10, 5), (40, 33), (300, 21)] {
        let coder = ErasureCoder::cauchy(data, parity).unwrap();
        let bytes: Vec<_> = (0..data * 70).map(|i| (i * 97 % 251) as u8).collect();
        let whole: Vec<_> = coder.split(&bytes).into_iter().map(Some).collect();
        let (mut some, wrong) = (
            whole.clone(),
            Vec::from_iter((0..parity / 2).map(|i| 2 + 3 * i)),
        );
        some[1] = None;
        wrong
            .iter()
            .for_each(|&j| some[j].as_mut().unwrap()[j % 70] ^= 0x41);
        assert_eq!(mend_shards(&coder, &mut some).unwrap().wrong(), wrong);
        assert!(some == whole);
    }
}

#[test]
fn a_code_with_more_parities_than_columns_corrects_too() {
    let code = errata::codes::ReedSolomon::new(errata::codes::gf::Field::GF256, 2, 4).unwrap();
    let mut parity = [[0; 2]; 4];
    let encoder = errata::codes::Code::encoder(&code).unwrap();
    encoder
        .apply(&[b"ab", b"cd"], &mut parity.each_mut().map(|p| &mut p[..]))
        .unwrap();
    let inputs: Vec<&[u8]> = [b"xb", b"yd"]
        .into_iter()
        .chain(&parity)
        .map(|p| &p[..])
        .collect();
    let (mut first, mut second) = ([0; 2], [0; 2]);
    let decoder = errata::Decoder::new(&code, &[0, 1], &[0, 1, 2, 3], &[0, 1]).unwrap();
    decoder
        .decode(&inputs, &mut [&mut first, &mut second])
        .unwrap();
    assert_eq!([&first, &second], [b"ab", b"cd"]);
}
