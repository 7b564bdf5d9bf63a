//! The `serde` feature.

use serde_test::{Configure, Token, assert_de_tokens, assert_ser_tokens, assert_tokens};
use shamir_mod::{
    Public, recover,
    stored::{self, StoredShare},
};

use crate::{KEY, common::rng, described};

#[test]
fn text_formats_get_hexadecimal() {
    let shares = stored::split_with(&described()[0], KEY, &mut rng(1)).unwrap();
    let json = serde_json::to_string(&shares).unwrap();
    assert!(json.starts_with(r#"["89736d64c100"#));
    for json in [json.to_uppercase(), json] {
        let borrowed: Vec<StoredShare> = serde_json::from_str(&json).unwrap();
        let value = serde_json::from_str(&json).unwrap();
        let owned: Vec<StoredShare> = serde_json::from_value(value).unwrap();
        assert!(borrowed == shares && owned == shares);
    }

    let (shares, public) = described()[5].split(KEY, &mut rng(1)).unwrap();
    let public: Public = serde_json::from_str(&serde_json::to_string(&public).unwrap()).unwrap();
    assert_eq!(recover(&shares[2..], &public).unwrap().secret(), KEY);
}

#[test]
fn binary_formats_get_the_bytes() {
    let share = stored::split_with(&described()[0], KEY, &mut rng(1)).unwrap()[0].clone();
    let bytes = share.as_bytes().to_vec().leak();
    assert_tokens(&share.clone().compact(), &[Token::Bytes(bytes)]);
    assert_de_tokens(&share.compact(), &[Token::ByteBuf(bytes)]);

    let public = described()[0].split(KEY, &mut rng(1)).unwrap().1;
    let bytes = public.to_bytes().leak();
    assert_ser_tokens(&public.compact(), &[Token::Bytes(bytes)]);
}

#[test]
fn a_bad_value_is_refused_without_being_quoted() {
    let share = &stored::split_with(&described()[0], KEY, &mut rng(1)).unwrap()[0];
    let json = serde_json::to_string(share).unwrap();
    let digits = json.trim_matches('"');
    for (text, why) in [
        (&digits[..300], "the byte string is cut short"),
        (
            &digits[..301],
            "the string is not pairs of hexadecimal digits",
        ),
        (
            &digits.replace('8', "g"),
            "the string is not pairs of hexadecimal digits",
        ),
    ] {
        let error = serde_json::from_value::<StoredShare>(text.into()).unwrap_err();
        assert_eq!(error.to_string(), why);
    }
}
