//! Splits text into tokens.

/// Longer symbols come before their prefixes.
const SYMBOLS: &[&str] = &[
    "-u->", "<<=", ">>=", "->", "++", "--", "+=", "-=", "*=", "/=", "%=", "&=", "|=", "^=", ":=",
    "==", "!=", "<=", ">=", "<<", ">>", "<?", ">?", "&&", "||", "**", "(", ")", "[", "]", "{", "}",
    ",", ";", ":", ".", "?", "!", "'", "+", "-", "*", "/", "%", "&", "|", "^", "<", ">", "=",
];

/// Spellings that get pasted from typeset text.
const ALIASES: &[(&str, &str)] = &[
    ("≤", "<="),
    ("≥", ">="),
    ("≠", "!="),
    ("−=", "-="),
    ("−>", "->"),
    ("−u−>", "-u->"),
    ("−u→", "-u->"),
    ("-u→", "-u->"),
    ("−−", "--"),
    ("−", "-"),
    ("→", "->"),
    ("∧", "&&"),
    ("∨", "||"),
    ("¬", "!"),
    ("×", "*"),
    ("′", "'"),
    ("’", "'"),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Token<'a> {
    Word(&'a str),
    Digits(&'a str),
    /// A floating-point number or a string.
    Inexact,
    Symbol(&'static str),
    UnclosedComment,
    Stray(char),
    End,
}

/// A token and the bytes that it covers.
#[derive(Clone, Copy, Debug)]
pub(super) struct Lexeme<'a> {
    pub(super) token: Token<'a>,
    pub(super) start: usize,
    pub(super) end: usize,
}

/// The first token at or after `offset`.
pub(super) fn next(text: &str, offset: usize) -> Lexeme<'_> {
    let rest = without_leading_comments(&text[offset..]);
    let (token, length) = token(rest);
    let start = text.len() - rest.len();
    Lexeme { token, start, end: start + length }
}

fn without_leading_comments(mut text: &str) -> &str {
    loop {
        text = text.trim_start_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
        if text.starts_with("//") {
            text = text.split_once('\n').map_or("", |(_, rest)| rest);
        } else if let Some((_, rest)) = text.strip_prefix("/*").and_then(|t| t.split_once("*/")) {
            text = rest;
        } else if let Some(rest) = text.strip_prefix("\\\n") {
            text = rest;
        } else {
            return text;
        }
    }
}

fn token(text: &str) -> (Token<'_>, usize) {
    let Some(first) = text.chars().next() else { return (Token::End, 0) };
    if first.is_alphabetic() || first == '_' {
        let length = run(text, |c| c.is_alphanumeric() || matches!(c, '_' | '$' | '#'));
        return (Token::Word(&text[..length]), length);
    }
    if first.is_ascii_digit() {
        return number(text);
    }
    if let Some(length) = text.strip_prefix('"').and_then(|rest| rest.find('"')) {
        return (Token::Inexact, length + 2);
    }
    if text.starts_with("/*") {
        return (Token::UnclosedComment, text.len());
    }
    let mut spellings = ALIASES.iter().copied().chain(SYMBOLS.iter().map(|&s| (s, s)));
    match spellings.find(|(spelling, _)| text.starts_with(spelling)) {
        Some((spelling, symbol)) => (Token::Symbol(symbol), spelling.len()),
        None => (Token::Stray(first), first.len_utf8()),
    }
}

fn number(text: &str) -> (Token<'_>, usize) {
    let digits = |from: usize| run(&text[from..], |c| c.is_ascii_digit());
    let whole = digits(0);
    let mut end = whole;
    for marks in [&["."][..], &["e+", "e-", "E+", "E-", "e", "E"]] {
        if let Some(mark) = marks.iter().find(|mark| text[end..].starts_with(**mark))
            && let count @ 1.. = digits(end + mark.len())
        {
            end += mark.len() + count;
        }
    }
    (if end == whole { Token::Digits(&text[..end]) } else { Token::Inexact }, end)
}

fn run(text: &str, belongs: impl Fn(char) -> bool) -> usize {
    text.find(|c| !belongs(c)).unwrap_or(text.len())
}
