//! What can go wrong, and where in the text.

use std::fmt;
use std::sync::Arc;

use wtg_budget::Exhausted;

/// An excerpt shows at most this many characters on each side of the place.
const EXCERPT_REACH: usize = 60;

/// The kind of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The text is not a valid model or query.
    Invalid,
    /// The text uses a feature that could change the answer and is not supported.
    Unsupported,
    /// A reachable evaluation is invalid: an integer leaves its range, say.
    Evaluation,
    /// The model is beyond one of the stated limits.
    Limit,
    /// The budget ran out.
    Budget(Exhausted),
}

/// Why a model or a query has no game. It prints with its line, template and an excerpt.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Error(Box<Details>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Details {
    kind: ErrorKind,
    message: String,
    context: Option<String>,
    span: Option<Span>,
}

pub(crate) type Result<T> = std::result::Result<T, Error>;

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Error {
        Error(Box::new(Details { kind, message: message.into(), context: None, span: None }))
    }

    /// Sets the place, unless a more exact one is known.
    pub(crate) fn at(mut self, span: &Span) -> Error {
        self.0.span.get_or_insert_with(|| span.clone());
        self
    }

    /// Names the part of the model, unless a more exact one is known.
    pub(crate) fn within(mut self, context: impl fmt::Display) -> Error {
        self.0.context.get_or_insert_with(|| context.to_string());
        self
    }

    /// The kind of error.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The cause alone, without its place.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The line of the model's file, counting from 1, if the error is at one.
    pub fn line(&self) -> Option<usize> {
        self.0.span.as_ref()?.line()
    }
}

impl From<Exhausted> for Error {
    fn from(why: Exhausted) -> Error {
        Error::new(ErrorKind::Budget(why), why.to_string())
    }
}

impl fmt::Display for Details {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(line) = self.span.as_ref().and_then(Span::line) {
            write!(f, "line {line}: ")?;
        }
        if let Some(context) = &self.context {
            write!(f, "in {context}: ")?;
        }
        f.write_str(&self.message)?;
        self.span.as_ref().map_or(Ok(()), |span| span.excerpt(f))
    }
}

/// A stretch of text that is parsed as a unit: an XTA file, an XML label, or a query.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Source {
    pub(crate) text: String,
    /// The line of the model's file on which it starts. A query has none.
    first_line: Option<usize>,
}

impl Source {
    pub(crate) fn new(text: &str, first_line: Option<usize>) -> Arc<Source> {
        Arc::new(Source { text: with_plain_line_ends(text), first_line })
    }
}

/// The text with `\n` for every line end, and without a byte-order mark.
pub(crate) fn with_plain_line_ends(text: &str) -> String {
    text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n")
}

/// A place in a [`Source`], at the start of a character.
#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Span {
    pub(crate) source: Arc<Source>,
    pub(crate) offset: usize,
}

impl Span {
    pub(crate) fn invalid(&self, message: impl Into<String>) -> Error {
        Error::new(ErrorKind::Invalid, message).at(self)
    }

    pub(crate) fn unsupported(&self, message: impl Into<String>) -> Error {
        Error::new(ErrorKind::Unsupported, message).at(self)
    }

    pub(crate) fn beyond_limit(&self, message: impl Into<String>) -> Error {
        Error::new(ErrorKind::Limit, message).at(self)
    }

    fn line(&self) -> Option<usize> {
        Some(self.source.first_line? + self.source.text[..self.offset].matches('\n').count())
    }

    fn excerpt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (before, after) = self.source.text.split_at(self.offset);
        let reach = |side: &mut dyn Iterator<Item = char>| -> Vec<char> {
            let line = side.take_while(|&c| c != '\n').take(EXCERPT_REACH);
            line.map(|c| if c.is_control() { ' ' } else { c }).collect()
        };
        let before = reach(&mut before.chars().rev()).into_iter().rev();
        let before: String = before.skip_while(|&c| c == ' ').collect();
        let after: String = reach(&mut after.chars()).into_iter().collect();
        if before.is_empty() && after.is_empty() {
            return Ok(());
        }
        let indent = before.chars().count();
        write!(f, "\n    {before}{}\n    {:indent$}^", after.trim_end(), "")
    }
}

impl fmt::Debug for Span {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "byte {}", self.offset)
    }
}

/// The end of a message about an unknown name, which suggests the nearest known one.
pub(crate) fn suggestion<'a>(name: &str, known: impl Iterator<Item = &'a str>) -> String {
    let wanted = name.to_lowercase();
    let comparable = known.filter(|other| other.len().max(name.len()) <= 64);
    let nearest =
        comparable.map(|other| (strsim::osa_distance(&wanted, &other.to_lowercase()), other)).min();
    match nearest {
        Some((distance, other)) if distance <= name.len().div_ceil(4) && distance < name.len() => {
            format!("; did you mean `{other}`?")
        }
        _ => String::new(),
    }
}
