//! Rust source as top-level items, without its comments, documentation, layout or tests.

use std::fmt::Write;

use proc_macro2::{Delimiter, TokenStream, TokenTree};

#[derive(Clone, PartialEq)]
pub enum Token {
    /// An identifier or a keyword.
    Word(String),
    Punctuation(char),
    Literal(String),
    Group(Delimiter, Vec<Token>),
}

impl Token {
    pub fn word(&self) -> Option<&str> {
        if let Self::Word(word) = self { Some(word) } else { None }
    }
}

/// One `use`, `fn`, `impl`, `const` or the like, without its attributes and visibility in `tokens`.
pub struct Item {
    pub tokens: Vec<Token>,
    pub is_public: bool,
    /// The whole item. Two items have the same text only if they mean the same.
    pub text: String,
}

impl Item {
    /// The first keyword, such as `use`.
    pub fn kind(&self) -> &str {
        self.tokens.first().and_then(Token::word).unwrap_or_default()
    }

    /// The contents of its string literals.
    pub fn strings(&self) -> Vec<&str> {
        fn within(tokens: &[Token]) -> Vec<&str> {
            let mut found = Vec::new();
            for token in tokens {
                match token {
                    Token::Literal(text) if text.starts_with('"') => {
                        found.push(text.trim_matches('"'));
                    }
                    Token::Group(_, inner) => found.extend(within(inner)),
                    _ => {}
                }
            }
            found
        }
        within(&self.tokens)
    }
}

/// Text that is not Rust has no items. The compiler then says what is wrong with it.
pub fn items(source: &str) -> Vec<Item> {
    let tokens = without_documentation(source.parse().unwrap_or_default());
    let (mut items, mut rest) = (Vec::new(), &tokens[..]);
    while !rest.is_empty() {
        let (start, is_public) = preamble(rest);
        let (item, after) = rest.split_at(start + length(&rest[start..]));
        let mut text = String::new();
        write(item, &mut text);
        if !text.starts_with("# Bracket<cfg Parenthesis<test > >") {
            items.push(Item { tokens: item[start..].to_vec(), is_public, text });
        }
        rest = after;
    }
    items
}

/// How many tokens are attributes or a visibility, and whether there is a visibility.
fn preamble(tokens: &[Token]) -> (usize, bool) {
    let (mut length, mut is_public) = (0, false);
    for token in tokens {
        match token {
            Token::Word(word) if word == "pub" => is_public = true,
            Token::Punctuation('#' | '!') | Token::Group(..) => {}
            _ => break,
        }
        length += 1;
    }
    (length, is_public)
}

/// An item ends with a semicolon or, if its kind has a body, with that.
fn length(tokens: &[Token]) -> usize {
    let keyword = |index: usize| tokens.get(index).and_then(Token::word).unwrap_or_default();
    let has_body = !matches!(keyword(0), "use" | "const" | "static" | "type") || keyword(1) == "fn";
    let is_last = |token: &Token| match token {
        Token::Group(Delimiter::Brace, _) => has_body,
        token => *token == Token::Punctuation(';'),
    };
    tokens.iter().position(is_last).map_or(tokens.len(), |last| last + 1)
}

fn without_documentation(stream: TokenStream) -> Vec<Token> {
    let mut tokens = Vec::new();
    for tree in stream {
        tokens.push(match tree {
            TokenTree::Ident(word) => Token::Word(word.to_string()),
            TokenTree::Punct(mark) => Token::Punctuation(mark.as_char()),
            TokenTree::Literal(literal) => Token::Literal(literal.to_string()),
            TokenTree::Group(group) => {
                Token::Group(group.delimiter(), without_documentation(group.stream()))
            }
        });
        // A documentation comment arrives as `#[doc = "..."]` or `#![doc = "..."]`.
        let documentation = match &tokens[..] {
            [before @ .., Token::Group(Delimiter::Bracket, inner)]
                if inner.first().and_then(Token::word) == Some("doc") =>
            {
                match before {
                    [.., Token::Punctuation('#')] => 2,
                    [.., Token::Punctuation('#'), Token::Punctuation('!')] => 3,
                    _ => 0,
                }
            }
            _ => 0,
        };
        tokens.truncate(tokens.len() - documentation);
    }
    tokens
}

fn write(tokens: &[Token], text: &mut String) {
    for token in tokens {
        match token {
            Token::Word(word) | Token::Literal(word) => text.push_str(word),
            Token::Punctuation(mark) => text.push(*mark),
            Token::Group(delimiter, inner) => {
                let _ = write!(text, "{delimiter:?}<");
                write(inner, text);
                text.push('>');
            }
        }
        text.push(' ');
    }
}
