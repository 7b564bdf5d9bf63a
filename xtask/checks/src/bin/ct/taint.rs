//! Under Memcheck, secrets and the generator's key count as undefined memory. So does all that is
//! computed from them, and Memcheck reports each branch and each address that depends on any of it.

use std::{collections::BTreeSet, hint::black_box};

use codes::ErasureCoder;
use shamir_mod::{
    Family, Generator, Scheme, Share,
    gf::{Backend, Element, Field},
    plain::Format,
    recover,
    ring_mp::Ring,
    stored::{self, Expected, StoredShare},
};
use subtle::{ConditionallySelectable, ConstantTimeEq};

use crate::{
    schemes::{Sharing, cases, mask, slices, slices_mut},
    valgrind::{errors_in, is_tainted, revealed, taint},
};

/// Shorter than any vector, and several of the widest with an odd tail.
const LENGTHS: [usize; 2] = [5, 64 * 9 + 32 + 16 + 8 + 3];
/// Several of the dealer's and the decoder's blocks.
const LONG: usize = 70_001;

pub(crate) fn check(backends: &BTreeSet<&str>) -> bool {
    let mut leaks = 0;
    let mut watch = |name: &str, work: &dyn Fn()| {
        let errors = errors_in(work);
        if errors > 0 {
            println!("LEAK in {name}: {errors} errors");
            leaks += 1;
        }
    };
    watch("field elements", &field_elements);
    watch("ring elements", &ring_elements);
    watch("keys", &keys);
    watch("shard calls", &shard_calls);
    watch("words", &words);
    watch("plain shares", &plain_shares);
    for backend in backends {
        let cases = cases(backend);
        for case in &cases {
            let long = case.timed.then_some(LONG);
            for len in LENGTHS.into_iter().chain(long) {
                let name = format!("{}, {len} bytes", case.name);
                watch(&name, &|| reusable(&case.scheme, len));
            }
            let bytes_are_symbols = case.scheme.field().is_none_or(|f| f.degree() % 8 == 0);
            if bytes_are_symbols && case.timed {
                watch(&case.name, &|| one_call(&case.scheme));
                watch(&case.name, &|| stored_shares(&case.scheme, 1001));
            }
        }
        if let Some(backend) = Backend::available().find(|found| found.name() == *backend) {
            watch("shards", &|| shards(backend));
        }
        println!("{backend}: ran {} schemes", cases.len());
    }
    leaks == 0
}

/// Whether Memcheck catches a branch on a secret, and a table lookup.
pub(crate) fn controls() -> bool {
    let secret = secret(16);
    let branch = errors_in(|| {
        black_box(black_box(&secret).iter().position(|&byte| byte == 0));
    });
    let lookup = errors_in(|| {
        black_box(black_box(&[1u8; 256])[usize::from(secret[0])]);
    });
    println!("controls: a leaky branch gave {branch} errors, and a table lookup {lookup}");
    branch > 0 && lookup > 0
}

fn secret(len: usize) -> Vec<u8> {
    let mut bytes: Vec<_> = (0..len).map(|i| (i % 251) as u8 + 1).collect();
    taint(&mut bytes);
    bytes
}

fn generator() -> Generator {
    Generator::from_key(secret(32).first_chunk().expect("it has 32 bytes"))
}

/// The result must be right, and the taint must have come all the way with it.
fn assert_recovered(found: &[u8], secret: &[u8]) {
    assert!(is_tainted(found), "the taint was lost");
    assert!(revealed(found) == revealed(secret), "the secret is wrong");
}

fn reusable(scheme: &Scheme, len: usize) {
    let mut dealt = Sharing::zeros(scheme, len);
    let mut out = dealt.clone();
    dealt.secret = secret(dealt.secret.len());
    mask(scheme, &mut dealt.secret);
    let dealer = scheme.dealer();
    let (shares, public) = (&mut dealt.shares, &mut dealt.public);
    let (shares, public) = (&mut slices_mut(shares), &mut slices_mut(public));
    (dealer.deal(&dealt.secret, &mut generator(), shares, public)).unwrap();
    assert!(dealt.shares.iter().all(|share| is_tainted(share)));
    // Symbols out of range are refused. Memcheck cannot see that a product is always in range.
    dealt.buffers().for_each(|bytes| mask(scheme, bytes));

    let (shares, public) = (slices(&dealt.shares), slices(&dealt.public));
    (dealer.public(&dealt.secret, &shares, &mut slices_mut(&mut out.public))).unwrap();

    // No spare share, one, one in place of a lost public column, and all of them.
    let (t, n) = (scheme.threshold(), scheme.holders());
    let spare = n.min(t + 1);
    for (present, lost) in [(t, 0), (spare, 0), (spare, spare - t), (n, 0)] {
        let lost = lost.min(public.len());
        let holders: Vec<_> = (n + 1 - present..=n).collect();
        let columns: Vec<_> = (0..public.len() - lost).collect();
        let (shares, public) = (&shares[n - present..], &public[..columns.len()]);

        let recoverer = scheme.recoverer(&holders, &columns).unwrap();
        out.secret.fill(0);
        let findings = recoverer.recover(shares, public, &mut out.secret);
        assert!(findings.unwrap().is_clean());
        assert_recovered(&out.secret, &dealt.secret);

        out.secret.fill(0);
        (recoverer.recover_unchecked(shares, public, &mut out.secret)).unwrap();
        assert_recovered(&out.secret, &dealt.secret);

        let rebuilder = scheme.rebuilder(&holders, &columns).unwrap();
        let rebuilt = &mut slices_mut(&mut out.shares);
        (rebuilder.rebuild(shares, public, &mut out.secret, rebuilt)).unwrap();
        assert_recovered(&out.shares[0], &dealt.shares[0]);
    }
}

/// Padding, refresh, prepared shares and the comparison of shares.
fn one_call(scheme: &Scheme) {
    let (secret, mut rng) = (secret(1001), generator());
    let (shares, public) = scheme.split(&secret, &mut rng).unwrap();
    black_box(shares[0] == Share::new(1, shares[1].as_bytes()));

    let (deltas, public) = public.refresh(&mut rng).unwrap();
    let refresh = |(share, delta)| Share::refreshed(share, delta).unwrap();
    let shares: Vec<_> = shares.iter().zip(&deltas).map(refresh).collect();
    assert_recovered(recover(&shares, &public).unwrap().secret(), &secret);

    if scheme.random_shares() == scheme.holders() {
        let (shares, prepared) = scheme.prepare(secret.len(), &mut rng).unwrap();
        let public = prepared.publish(&secret).unwrap();
        assert_recovered(recover(&shares, &public).unwrap().secret(), &secret);
    }
}

/// Short secrets, which are dealt and recovered without a plan.
fn keys() {
    for (t, n) in [(1, 1), (3, 5), (5, 9), (13, 16)] {
        let scheme = Scheme::new(Family::Rs, t, n).unwrap();
        for len in [5, 32, 33, 64] {
            let secret = secret(len);
            let (shares, public) = scheme.split(&secret, &mut generator()).unwrap();
            for given in [&shares[n - t..], &shares] {
                assert_recovered(recover(given, &public).unwrap().secret(), &secret);
            }
            stored_shares(&scheme, len);
        }
    }
}

/// No spare share, all of them, and a copy.
fn plain_shares() {
    for format in [Format::SHARKS, Format::VSSS, Format::VAULT] {
        for (t, n) in [(1, 2), (3, 5), (7, 20)] {
            for len in [5, 32, 33, 2100] {
                let secret = secret(len);
                let mut shares = format.split_with(&secret, t, n, &mut generator()).unwrap();
                shares.push(shares[0].clone());
                black_box(shares[0] == shares[n]);
                for given in [&shares[n - t..n], &shares] {
                    assert_recovered(format.recover(t, given).unwrap().secret(), &secret);
                }
            }
        }
    }
}

/// The checksums, and a repeated and a damaged share.
fn stored_shares(scheme: &Scheme, len: usize) {
    let secret = secret(len);
    let shares = stored::split_with(scheme, &secret, &mut generator()).unwrap();
    // All but the holder's own bytes and the checksum is public, and shares are sorted by it.
    let keep = |share: &StoredShare| {
        let bytes = share.as_bytes();
        let (common, own) = bytes.split_at(bytes.len() - scheme.column_len(len) - 8);
        assert!(is_tainted(own));
        [&revealed(common), own].concat()
    };
    let mut kept: Vec<_> = shares.iter().chain(&shares[..1]).map(keep).collect();
    let quorum = stored::recover(&kept[..scheme.threshold()]).unwrap();
    assert_recovered(quorum.secret(), &secret);
    let id = revealed(shares[0].split_id());
    let expected = Expected::new().threshold(scheme.threshold()).split_id(&id);
    assert_recovered(expected.recover(&kept).unwrap().secret(), &secret);
    black_box(StoredShare::from_bytes(&kept[0]).unwrap() == shares[0]);

    kept.push(kept[0].clone());
    *kept[0].last_mut().unwrap() ^= 1;
    let all = stored::recover(&kept).unwrap();
    assert_eq!(all.passed_over().len(), 2);
    assert_recovered(all.secret(), &secret);
}

/// The matrix and both transforms, in both fields.
fn shards(backend: Backend) {
    for (data, parity) in [(4, 2), (32, 32), (45, 45), (100, 20), (200, 100)] {
        let coder = ErasureCoder::with_backend(backend, data, parity).unwrap();
        for len in [6, 202] {
            let mut shards = vec![secret(len); data + parity];
            coder.encode(&mut shards).unwrap();
            let keep = |(j, shard): (usize, &Vec<u8>)| {
                (j % 2 == 1 || j >= 2 * parity).then(|| shard.clone())
            };
            let mut some: Vec<_> = shards.iter().enumerate().map(keep).collect();
            coder.reconstruct(&mut some).unwrap();
            assert_recovered(some[0].as_deref().unwrap(), &shards[0]);
        }
    }
}

/// The coder's other calls, on both kinds of coder.
fn shard_calls() {
    for build in [ErasureCoder::new, ErasureCoder::cauchy] {
        for (data, parity) in [(4, 2), (32, 32)] {
            let (coder, bytes) = (build(data, parity).unwrap(), secret(200 * data));
            let mut shards = coder.split(&bytes);
            let (given, parities) = shards.split_at_mut(data);
            coder.update(1, &given[1], &given[1], parities).unwrap();
            let present: Vec<_> = (0..data + parity).map(|j| j >= parity).collect();
            coder.reconstruct_in_place(&mut shards, &present).unwrap();
            let shards: Vec<_> = shards.into_iter().map(Some).collect();
            assert_recovered(&coder.join(&shards, bytes.len()).unwrap(), &bytes);
        }
    }
}

/// Encoding a word, and finding it sound.
fn words() {
    for checks in [2, 10, 32, 200] {
        let (code, mut word) = (errata::BlockCode::new(checks).unwrap(), secret(255));
        code.encode(&mut word).unwrap();
        assert!(is_tainted(&word[255 - checks..]));
        assert_eq!(code.correct(&mut word, &[]).unwrap(), 0);
    }
}

fn field_elements() {
    for m in 2..=16 {
        let field = Field::new(m).unwrap();
        let bytes = secret(4);
        let [a, b] = [0, 2].map(|at| {
            let value = u16::from_le_bytes([bytes[at], bytes[at + 1]]);
            field.element(value & (field.size() - 1) as u16).unwrap()
        });
        let inverse = field.invert(a).unwrap_or(Element::ZERO);
        let chosen = Element::conditional_select(&a, &b, a.ct_eq(&b));
        for result in [a + b, field.mul(a, b), field.pow(a, 1000), inverse, chosen] {
            assert!(is_tainted(&[result.value() as u8]));
        }
        black_box(a == b);
    }
}

fn ring_elements() {
    let shapes = [(3, 1, 1), (67, 1, 1), (257, 1, 1), (31, 0x25, 1), (3, 1, 9)];
    for (p, g, tau) in shapes {
        let ring = Ring::expanded(p, &g.into(), tau).unwrap();
        let [a, b] = [p * tau, p - 1].map(|len| ring.element(secret(len)));
        let (sum, product) = (ring.add(&a, &b), ring.mul(&a, &b));
        for result in [sum, product, ring.mul_alpha(&a, 2), ring.residue(&a)] {
            assert!(is_tainted(&[result.coefficient(0)]));
        }
        black_box(a == b);
    }
}
