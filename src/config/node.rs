//! TOML values that know their place, so that every error can give the file and line.

use serde::Deserialize;
use serde::de::IntoDeserializer;
use serde_json::Value;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::contract::settings::{canonical, number_value};
use crate::wording::unknown;
use crate::{Error, Result};

pub(super) struct Document<'a> {
    name: &'a str,
    text: &'a str,
    pub root: Spanned<DeValue<'a>>,
}

impl<'a> Document<'a> {
    pub fn parse(name: &'a str, text: &'a str) -> Result<Self> {
        let table = DeTable::parse(text).map_err(|error| {
            let offset = error.span().map_or(0, |span| span.start);
            Error::Input(format!("invalid TOML: {}", error.message())).at(place(name, text, offset))
        })?;
        let root = Spanned::new(table.span(), DeValue::Table(table.into_inner()));
        Ok(Self { name, text, root })
    }

    pub fn root(&self) -> Node<'_> {
        Node { document: self, key: "the config", offset: 0, value: &self.root }
    }
}

fn place(name: &str, text: &str, offset: usize) -> String {
    let line = text.bytes().take(offset).filter(|&byte| byte == b'\n').count() + 1;
    format!("{name}:{line}")
}

/// A value with the key that it stands under.
#[derive(Clone, Copy)]
pub(super) struct Node<'a> {
    document: &'a Document<'a>,
    pub key: &'a str,
    offset: usize,
    value: &'a Spanned<DeValue<'a>>,
}

impl<'a> Node<'a> {
    /// `file:line`.
    pub fn place(&self) -> String {
        place(self.document.name, self.document.text, self.offset)
    }

    /// Puts this node's place on an error.
    pub fn locate<T>(&self, result: Result<T>) -> Result<T> {
        result.map_err(|error| error.at(self.place()))
    }

    pub fn refuse<T>(&self, message: impl Into<String>) -> Result<T> {
        self.locate(Err(Error::Input(message.into())))
    }

    fn expected<T>(&self, what: &str) -> Result<T> {
        let found = self.value.get_ref().type_str();
        self.refuse(format!("`{}` must be {what}, but its type is {found}", self.key))
    }

    pub fn is_table(&self) -> bool {
        matches!(self.value.get_ref(), DeValue::Table(_))
    }

    pub fn is_an_empty_list(&self) -> bool {
        matches!(self.value.get_ref(), DeValue::Array(items) if items.is_empty())
    }

    pub fn is_list(&self) -> bool {
        matches!(self.value.get_ref(), DeValue::Array(_))
    }

    /// The entries of a table, whatever their keys.
    pub fn entries(&self) -> Result<Vec<Self>> {
        let DeValue::Table(table) = self.value.get_ref() else {
            return self.expected("a table");
        };
        let entries = table.iter();
        Ok(entries
            .map(|(key, value)| Self {
                key: key.get_ref(),
                offset: key.span().start,
                value,
                ..*self
            })
            .collect())
    }

    /// The entry under `key`, if this is a table that has one.
    pub fn entry(&self, key: &str) -> Option<Self> {
        self.entries().ok()?.into_iter().find(|entry| entry.key == key)
    }

    /// A table that may have only these keys.
    pub fn table(&self, keys: &[&str]) -> Result<Table<'a>> {
        let entries = self.entries()?;
        match entries.iter().find(|entry| !keys.contains(&entry.key)) {
            Some(entry) => entry.locate(Err(unknown("key", entry.key, keys))),
            None => Ok(Table { node: *self, entries }),
        }
    }

    /// The items of a list. Any other value is a list of one.
    pub fn items(&self) -> Result<Vec<Self>> {
        match self.value.get_ref() {
            DeValue::Array(items) if items.is_empty() => {
                self.refuse(format!("`{}` is an empty list", self.key))
            }
            DeValue::Array(items) => Ok(items
                .iter()
                .map(|value| Self { offset: value.span().start, value, ..*self })
                .collect()),
            _ => Ok(vec![*self]),
        }
    }

    pub fn text(&self) -> Result<&'a str> {
        match self.value.get_ref() {
            DeValue::String(text) => Ok(text),
            _ => self.expected("text in quotes"),
        }
    }

    /// Text that is one of `valid`. `kind` is what an error calls it.
    pub fn one_of<S: AsRef<str>>(&self, kind: &str, valid: &[S]) -> Result<String> {
        let text = self.text()?;
        if valid.iter().any(|name| name.as_ref() == text) {
            return Ok(text.to_owned());
        }
        self.locate(Err(unknown(kind, text, valid)))
    }

    /// What a name stands for.
    pub fn choice<T: Copy>(&self, kind: &str, named: &[(&str, T)]) -> Result<T> {
        let text = self.text()?;
        let found = named.iter().find(|(name, _)| *name == text).map(|&(_, choice)| choice);
        self.locate(found.ok_or_else(|| unknown(kind, text, named.iter().map(|(name, _)| name))))
    }

    pub fn value(&self) -> Result<Value> {
        match toml::Value::deserialize(self.value.clone().into_deserializer()) {
            Ok(toml::Value::Integer(number)) => Ok(number.into()),
            Ok(toml::Value::Float(number)) => Ok(canonical(&number_value(number))),
            Ok(toml::Value::Boolean(flag)) => Ok(flag.into()),
            Ok(toml::Value::String(text)) => Ok(text.into()),
            Ok(_) => self.expected("a number, true, false or text"),
            Err(cause) => self.refuse(format!("`{}`: {}", self.key, cause.message())),
        }
    }

    /// A list, which may be empty, as one value.
    pub fn list(&self) -> Result<Value> {
        match self.value.get_ref() {
            DeValue::Array(items) if items.is_empty() => Ok(Value::Array(Vec::new())),
            DeValue::Array(_) => self.items()?.iter().map(Self::list).collect(),
            _ => self.value(),
        }
    }

    pub fn number(&self) -> Result<f64> {
        self.value()?.as_f64().map_or_else(|| self.expected("a finite number"), Ok)
    }

    pub fn whole(&self, range: std::ops::RangeInclusive<u64>) -> Result<u64> {
        let value = self.value()?;
        value.as_u64().filter(|number| range.contains(number)).map_or_else(
            || {
                self.refuse(format!(
                    "`{}` must be a whole number from {} to {}, not {value}",
                    self.key,
                    range.start(),
                    range.end()
                ))
            },
            Ok,
        )
    }

    pub fn flag(&self) -> Result<bool> {
        self.value()?.as_bool().map_or_else(|| self.expected("true or false"), Ok)
    }
}

/// A table whose keys have been checked.
pub(super) struct Table<'a> {
    pub node: Node<'a>,
    entries: Vec<Node<'a>>,
}

impl<'a> Table<'a> {
    pub fn get(&self, key: &str) -> Option<Node<'a>> {
        self.entries.iter().find(|entry| entry.key == key).copied()
    }

    /// The same table, for a reader that must not see `key`.
    pub fn without(&self, key: &str) -> Self {
        let entries = self.entries.iter().filter(|entry| entry.key != key);
        Self { node: self.node, entries: entries.copied().collect() }
    }

    pub fn require(&self, key: &str) -> Result<Node<'a>> {
        self.get(key).map_or_else(
            || self.node.refuse(format!("{} needs the key `{key}`", self.node.key)),
            Ok,
        )
    }

    /// Reads an optional key.
    pub fn read<T>(
        &self,
        key: &str,
        read: impl FnOnce(&Node<'a>) -> Result<T>,
    ) -> Result<Option<T>> {
        self.get(key).as_ref().map(read).transpose()
    }

    pub fn text(&self, key: &str) -> Result<Option<String>> {
        Ok(self.read(key, Node::text)?.map(str::to_owned))
    }

    /// The items under `key`, or none if it is absent.
    pub fn items(&self, key: &str) -> Result<Vec<Node<'a>>> {
        Ok(self.read(key, Node::items)?.unwrap_or_default())
    }
}

/// Reads each node, refusing two with the same name.
pub(super) fn read_distinct<'a, T>(
    nodes: &[Node<'a>],
    mut read: impl FnMut(&Node<'a>) -> Result<T>,
    name: impl Fn(&T) -> &str,
) -> Result<Vec<T>> {
    let mut all: Vec<T> = Vec::new();
    for node in nodes {
        let item = read(node)?;
        if all.iter().any(|earlier| name(earlier) == name(&item)) {
            return node.refuse(format!(
                "`{}` is used twice in `{}`; each needs its own name or label",
                name(&item),
                node.key
            ));
        }
        all.push(item);
    }
    Ok(all)
}

/// A name that becomes the name of a file or folder.
pub(super) fn file_name(node: &Node<'_>) -> Result<String> {
    let name = node.text()?;
    let unfit = |c: char| c.is_control() || c == '/' || c == '\\';
    if name.is_empty() || name.len() > 200 || name.starts_with('.') || name.contains(unfit) {
        return node.refuse(format!("`{name}` becomes a file name, so it needs 1 to 200 characters, no slash and no leading dot"));
    }
    Ok(name.to_owned())
}
