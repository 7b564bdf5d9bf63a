use alloc::{string::ToString, vec, vec::Vec};
use core::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use aes::{
    Aes256Enc,
    cipher::{BlockCipherEncrypt, KeyInit, KeyIvInit, StreamCipher},
};
use chacha20::ChaCha20Legacy;
use rand_core::Rng;

use super::{
    check::CHECKED_LEN,
    path::{AES_CRATE, CHACHA_CRATE, Cipher, FASTEST_FIRST, MAX_STEP, Path},
    *,
};
use crate::kernel::{RoundKeys, model};

const KEY: &[u8; 32] = b"a key with no two equal halves..";

const fn modelled<const BLOCKS: usize>() -> Path {
    Path {
        supported: || true,
        step: 128 * BLOCKS,
        expand: model::expand,
        write: model::write::<BLOCKS>,
        ..AES_CRATE
    }
}

const MODELS: &[Path] = &[modelled::<1>(), modelled::<2>(), modelled::<4>()];

fn generator(paths: &[Path]) -> Result<Generator, Error> {
    Generator::keyed(&Candidates::new(paths.to_vec().leak()), |key| {
        key.copy_from_slice(KEY);
        Ok(())
    })
}

fn drawn(mut generator: Generator, len: usize) -> Vec<u8> {
    let mut bytes = vec![0xEE; len];
    generator.fill_bytes(&mut bytes);
    bytes
}

fn aes_blocks(first: u64, len: usize) -> Vec<u8> {
    let cipher = Aes256Enc::new(KEY.into());
    let block = |i: usize| {
        let mut block = u128::from(first + i as u64).to_le_bytes().into();
        cipher.encrypt_block(&mut block);
        block
    };
    (0..).flat_map(block).take(len).collect()
}

fn keystream(cipher: Cipher, len: usize) -> Vec<u8> {
    match cipher {
        Cipher::Aes => aes_blocks(0, len),
        Cipher::ChaCha => {
            let mut bytes = vec![0; len];
            ChaCha20Legacy::new(KEY.into(), &[0; 8].into()).apply_keystream(&mut bytes);
            bytes
        }
    }
}

/// The paths of this CPU and the models. One that fails its check is left out only on a CPU where the
/// `aes` crate contradicts itself, as it does under QEMU 7.2.
fn paths() -> impl Iterator<Item = &'static Path> {
    let mut wide = vec![0; CHECKED_LEN];
    ctr::Ctr64LE::<Aes256Enc>::new(KEY.into(), &[0; 16].into()).write_keystream(&mut wide);
    let sound_cpu = wide == aes_blocks(0, CHECKED_LEN);
    let supported = FASTEST_FIRST.iter().filter(|path| (path.supported)());
    (supported.filter(move |path| sound_cpu || generator(&[**path]).is_ok())).chain(MODELS)
}

fn stream(path: &'static Path) -> Box<Stream> {
    let write_key = |key: &mut [u8]| {
        key.copy_from_slice(KEY);
        Ok(())
    };
    Stream::new(path, write_key).unwrap()
}

#[test]
fn every_path_passes_its_check() {
    for path in paths() {
        assert!(path.step.is_power_of_two() && path.step <= MAX_STEP);
        assert!(generator(&[*path]).is_ok());
    }
}

#[test]
fn every_path_gives_the_crates_bytes_at_every_length_and_offset() {
    for path in paths() {
        // An offset matters modulo the step, and a length as a part, whole steps and another part.
        let (step, mut stream) = (path.step, stream(path));
        let every_length = (0..=3 * step).flat_map(|len| [0, 1, step - 1].map(|at| (at, len)));
        let every_offset = (0..step).flat_map(|at| {
            [0, 1, step - at - 1, step - at, step - at + 1, 2 * step + 1].map(|len| (at, len))
        });
        let draws: Vec<_> = every_length.chain(every_offset).collect();
        let most = draws.iter().map(|(_, len)| step + len).sum();
        let (expected, mut place) = (keystream(path.cipher, most), 0);
        let mut room = vec![0; 4 * step + 64];
        for (at, len) in draws {
            let skip = (at + step - place % step) % step;
            for len in [skip, len] {
                // Every alignment of the output comes up too, and nothing around it may change.
                let start = 1 + place % 61;
                room.fill(0xEE);
                stream.draw(&mut room[start..][..len]);
                assert!(room[start..][..len] == expected[place..][..len]);
                assert_eq!([room[start - 1], room[start + len]], [0xEE; 2]);
                place += len;
            }
        }
    }
}

#[test]
fn counters_go_on_past_32_bits() {
    for path in paths() {
        let mut keys: RoundKeys = [[0; 16]; 15];
        keys[..2].as_flattened_mut().copy_from_slice(KEY);
        (path.expand)(&mut keys);
        let mut bytes = [0; 2 * MAX_STEP];
        if path.cipher == Cipher::Aes {
            let first = (1 << 32) - 32;
            (path.write)(&keys, first, &mut bytes);
            assert_eq!(bytes[..], aes_blocks(first, bytes.len()));
        } else {
            (path.write)(&keys, (4 << 32) - 32, &mut bytes);
            assert_ne!(bytes[MAX_STEP..], keystream(path.cipher, MAX_STEP));
        }
    }
}

#[test]
fn the_bytes_are_those_of_the_ctr_crate() {
    // Too short for the wide loops of `aes`, which an emulator may get wrong.
    let mut expected = [0; 400];
    match aes::hardware_accelerated() {
        true => ctr::Ctr64LE::<Aes256Enc>::new(KEY.into(), &[0; 16].into())
            .write_keystream(&mut expected),
        false => ChaCha20Legacy::new(KEY.into(), &[0; 8].into()).write_keystream(&mut expected),
    }
    assert_eq!(drawn(Generator::from_key(KEY), 400), expected);
}

/// QEMU 7.2's VAES: the second block of each pair repeats the first.
const DOUBLING: Path = Path {
    write: |keys, first, steps| {
        model::write::<2>(keys, first, steps);
        steps
            .chunks_mut(32)
            .for_each(|pair| pair.copy_within(..16, 16));
    },
    ..modelled::<2>()
};

/// A ChaCha20 that is wrong only in draws that reach a loop of 16 blocks.
const WRONG_WHEN_WIDE: Path = Path {
    write: |keys, first, steps| {
        (CHACHA_CRATE.write)(keys, first, steps);
        steps
            .chunks_exact_mut(1024)
            .for_each(|turn| turn[1023] ^= 1);
    },
    ..CHACHA_CRATE
};

const WRONG_KEYS: Path = Path {
    expand: |keys| {
        model::expand(keys);
        keys[14][15] ^= 1;
    },
    ..modelled::<1>()
};

#[test]
fn a_wrong_path_gives_way_to_the_next() {
    for (paths, cipher) in [
        ([DOUBLING, modelled::<1>(), CHACHA_CRATE], Cipher::Aes),
        ([DOUBLING, WRONG_KEYS, CHACHA_CRATE], Cipher::ChaCha),
    ] {
        let bytes = drawn(generator(&paths).unwrap(), 3000);
        assert_eq!(bytes, keystream(cipher, 3000));
    }
}

#[test]
fn with_no_right_path_the_cpu_is_blamed() {
    let unsupported = Path {
        supported: || false,
        write: |_, _, _| panic!("the CPU lacks this path"),
        ..CHACHA_CRATE
    };
    let error = generator(&[unsupported, DOUBLING, WRONG_WHEN_WIDE]).unwrap_err();
    assert_eq!(error, Error::FaultyCpu);
    assert!(error.to_string().contains("CPU or emulator"));
}

#[test]
fn one_wrong_bit_anywhere_fails_the_check() {
    static WRONG_AT: AtomicUsize = AtomicUsize::new(0);
    fn spoil(first: u64, steps: &mut [u8]) {
        let at = WRONG_AT.load(Relaxed);
        if let Some(byte) = steps.get_mut(at.wrapping_sub(16 * first as usize)) {
            *byte ^= 1 << (at / 7 % 8);
        }
    }
    let aes = Path {
        supported: || true,
        write: |keys, first, steps| {
            (AES_CRATE.write)(keys, first, steps);
            spoil(first, steps);
        },
        ..AES_CRATE
    };
    let chacha = Path {
        write: |keys, first, steps| {
            (CHACHA_CRATE.write)(keys, first, steps);
            spoil(first, steps);
        },
        ..CHACHA_CRATE
    };
    for at in (0..CHECKED_LEN).step_by(7) {
        WRONG_AT.store(at, Relaxed);
        assert_eq!(generator(&[aes, chacha]).unwrap_err(), Error::FaultyCpu);
    }
    WRONG_AT.store(CHECKED_LEN, Relaxed);
    assert!(generator(&[chacha]).is_ok());
}

#[test]
fn a_process_checks_once() {
    static ASKED: AtomicUsize = AtomicUsize::new(0);
    static COUNTED: Candidates = Candidates::new(&[Path {
        supported: || ASKED.fetch_add(1, Relaxed) < usize::MAX,
        ..CHACHA_CRATE
    }]);
    assert!(COUNTED.first_right().is_ok() && COUNTED.first_right().is_ok());
    assert_eq!(ASKED.load(Relaxed), 1);
}
