//! An encoding as one value: bytes, or hexadecimal where the format is text.

use alloc::{string::String, vec::Vec};
use core::fmt;

use serde::{
    Deserialize, Deserializer, Serialize, Serializer,
    de::{self, Visitor},
    ser,
};
use wiped::Wiped;
use zeroize::Zeroizing;

use crate::{Error, Public, memory::stack};

pub(crate) fn serialize<S: Serializer>(bytes: &[u8], serializer: S) -> Result<S::Ok, S::Error> {
    if !serializer.is_human_readable() {
        return serializer.serialize_bytes(bytes);
    }
    let mut text = Wiped::zeroed(2 * bytes.len());
    let text = stack::operation(|| base16ct::lower::encode_str(bytes, &mut text));
    serializer.serialize_str(text.map_err(ser::Error::custom)?)
}

pub(crate) fn deserialize<'de, D: Deserializer<'de>, T>(
    deserializer: D,
    from_bytes: fn(&[u8]) -> Result<T, Error>,
) -> Result<T, D::Error> {
    if deserializer.is_human_readable() {
        deserializer.deserialize_str(Decoding(from_bytes))
    } else {
        deserializer.deserialize_byte_buf(Decoding(from_bytes))
    }
}

/// It wipes the buffers that it is handed, and its errors quote nothing.
struct Decoding<T>(fn(&[u8]) -> Result<T, Error>);

impl<T> Visitor<'_> for Decoding<T> {
    type Value = T;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("bytes, or a string of hexadecimal digits")
    }

    fn visit_bytes<E: de::Error>(self, bytes: &[u8]) -> Result<T, E> {
        self.0(bytes).map_err(E::custom)
    }

    fn visit_byte_buf<E: de::Error>(self, bytes: Vec<u8>) -> Result<T, E> {
        self.visit_bytes(&Zeroizing::new(bytes))
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<T, E> {
        let mut bytes = Wiped::zeroed(text.len() / 2);
        let bytes = stack::operation(|| base16ct::mixed::decode(text, &mut bytes));
        self.visit_bytes(
            bytes.map_err(|_| E::custom("the string is not pairs of hexadecimal digits"))?,
        )
    }

    fn visit_string<E: de::Error>(self, text: String) -> Result<T, E> {
        self.visit_str(&Zeroizing::new(text))
    }
}

impl Serialize for Public {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serialize(&self.to_bytes(), serializer)
    }
}

impl<'de> Deserialize<'de> for Public {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserialize(deserializer, Self::from_bytes)
    }
}
