//! What an instance's JSON says, whatever its layout, its order of keys and its spelling of numbers.

use std::collections::BTreeMap;
use std::fmt;

use serde::de::{Deserialize, Deserializer, MapAccess, SeqAccess, Visitor};
use sha2::{Digest, Sha256};

use crate::digest;

/// Equal for copies of one instance, which may differ in the `ignored` keys. `None` if it is no object.
pub(super) fn digest_of(json: &str, ignored: &[&str]) -> Option<String> {
    let mut members: BTreeMap<String, Content> = serde_json::from_str(json).ok()?;
    members.retain(|key, _| !ignored.contains(&key.as_str()));
    Some(digest::checksum(&Content::of_object(members).0))
}

/// Stands for a JSON value. It is hashed as it is parsed, since a tree of millions of numbers would
/// take many times the memory of their text.
struct Content([u8; 32]);

impl Content {
    /// A short value stands for itself, behind a letter for its kind.
    fn of_scalar(kind: u8, bits: u64) -> Self {
        let mut bytes = [kind; 32];
        bytes[24..].copy_from_slice(&bits.to_le_bytes());
        Self(bytes)
    }

    fn of_text(text: &str) -> Self {
        Self(Sha256::new_with_prefix("\"").chain_update(text).finalize().into())
    }

    fn of_object(members: BTreeMap<String, Self>) -> Self {
        let mut hash = Sha256::new_with_prefix("{");
        for (key, value) in members {
            hash.update([Self::of_text(&key).0, value.0].as_flattened());
        }
        Self(hash.finalize().into())
    }
}

impl<'de> Deserialize<'de> for Content {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(AnyValue)
    }
}

struct AnyValue;

impl<'de> Visitor<'de> for AnyValue {
    type Value = Content;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("any JSON value")
    }

    fn visit_unit<E>(self) -> Result<Content, E> {
        Ok(Content::of_scalar(b'n', 0))
    }

    fn visit_bool<E>(self, flag: bool) -> Result<Content, E> {
        Ok(Content::of_scalar(b'b', flag.into()))
    }

    fn visit_f64<E>(self, number: f64) -> Result<Content, E> {
        // The sum makes 0 of -0.
        Ok(Content::of_scalar(b'f', (number + 0.0).to_bits()))
    }

    fn visit_u64<E: serde::de::Error>(self, number: u64) -> Result<Content, E> {
        self.visit_f64(number as f64)
    }

    fn visit_i64<E: serde::de::Error>(self, number: i64) -> Result<Content, E> {
        self.visit_f64(number as f64)
    }

    fn visit_str<E>(self, text: &str) -> Result<Content, E> {
        Ok(Content::of_text(text))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Content, A::Error> {
        let mut hash = Sha256::new_with_prefix("[");
        while let Some(Content(item)) = items.next_element()? {
            hash.update(item);
        }
        Ok(Content(hash.finalize().into()))
    }

    fn visit_map<A: MapAccess<'de>>(self, members: A) -> Result<Content, A::Error> {
        let members = serde::de::value::MapAccessDeserializer::new(members);
        BTreeMap::deserialize(members).map(Content::of_object)
    }
}
