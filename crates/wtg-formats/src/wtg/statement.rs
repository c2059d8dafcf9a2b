//! Reads the statements of a `.wtg` text.

use wtg_model::{Edge, Game, Location, LocationKind, Player, Relation};

use super::expression::{Parser, RESERVED, RecentGuards};
use super::lexer::{Kind, Lexer, Token};
use crate::ParseError;
use crate::assembly::{Assembly, lines};
use crate::diagnostic::{clipped, nearest};

const STATEMENTS: [&str; 6] = ["clock", "min", "max", "both", "target", "init"];
const LOCATION_CLAUSES: [&str; 3] = ["rate", "while", "urgent"];
const TARGET_CLAUSES: [&str; 1] = ["cost"];
const EDGE_CLAUSES: [&str; 5] = ["when", "cost", "reset", "by", "as"];

/// A statement whose reading waits until all names are declared.
#[derive(Clone, Copy)]
enum Pending {
    Location(LocationKind),
    Edge,
    Init,
}

/// Reads a game in the `.wtg` format.
pub fn read_wtg(text: &str) -> Result<Game, ParseError> {
    let mut assembly = Assembly::new(text);
    let mut pending = Vec::new();
    for line in lines(text) {
        let statement = declare(Lexer::new(text, line), &mut assembly)?;
        pending.extend(statement.map(|statement| (statement, line)));
    }
    let (mut first_init, mut recent) = (None, RecentGuards::new());
    for (statement, line) in pending {
        let mut parser =
            Parser { tokens: Lexer::new(text, line), names: &assembly, recent: &mut recent };
        match statement {
            Pending::Location(kind) => {
                let location = parser.location(kind)?;
                assembly.add_location(location);
            }
            Pending::Edge => {
                let (edge, place) = parser.edge()?;
                assembly.add_edge(edge, place);
            }
            Pending::Init => {
                let mut tokens = parser.tokens;
                let keyword = tokens.advance().text;
                if let Some(first) = first_init.replace(keyword) {
                    let line = tokens.error(first, "").line();
                    let cause = format!("`init` is given twice, first on line {line}");
                    return Err(tokens.error(keyword, cause));
                }
                assembly.start_in(&tokens.name("the name of a location")?)?;
                end(&tokens, "the end of the line")?;
            }
        }
    }
    assembly.finish()
}

/// Tells a line's statement from its start, and declares the names that it introduces.
fn declare<'a>(
    mut tokens: Lexer<'a>,
    assembly: &mut Assembly<'a>,
) -> Result<Option<Pending>, ParseError> {
    match tokens.current.kind {
        Kind::End => return Ok(None),
        Kind::Word | Kind::Quoted | Kind::Escaped => {}
        _ => return Err(tokens.expected(&format!("an edge or one of {}", listed(&STATEMENTS)))),
    }
    let first = tokens.advance();
    if tokens.current.kind == Kind::Arrow {
        return Ok(Some(Pending::Edge));
    }
    let kind = match STATEMENTS.into_iter().find(|keyword| first.is(keyword)) {
        Some("clock") => return declare_clocks(tokens, assembly).map(|()| None),
        Some("init") => return Ok(Some(Pending::Init)),
        Some("min") => LocationKind::Min,
        Some("max") => LocationKind::Max,
        Some("both") => LocationKind::Both,
        Some(_) => LocationKind::Target,
        None => return Err(unknown_statement(&tokens, first)),
    };
    assembly.declare_location(tokens.name("the name of a location")?)?;
    Ok(Some(Pending::Location(kind)))
}

fn declare_clocks<'a>(mut tokens: Lexer<'a>, into: &mut Assembly<'a>) -> Result<(), ParseError> {
    loop {
        if RESERVED.iter().any(|word| tokens.current.is(word)) {
            let word = tokens.current.text;
            let cause = format!("a clock named {word} is written \"{word}\", wherever it appears");
            return Err(tokens.error(word, cause));
        }
        into.declare_clock(tokens.name("the name of a clock")?)?;
        if !tokens.take(Kind::Comma) {
            return end(&tokens, "`,` or the end of the line");
        }
    }
}

fn unknown_statement(tokens: &Lexer<'_>, first: Token<'_>) -> ParseError {
    let word = clipped(first.text);
    let cause = match (nearest(first.text, STATEMENTS, 1), tokens.current.kind) {
        (Some(near), Kind::Word | Kind::Quoted) => {
            format!("unknown statement `{word}`; did you mean `{near}`?")
        }
        (_, Kind::Word | Kind::Quoted | Kind::Number | Kind::End) => format!(
            "unknown statement `{word}`; a line is an edge `a -> b` or starts with one of {}",
            listed(&STATEMENTS)
        ),
        _ => return tokens.expected("`->`"),
    };
    tokens.error(first.text, cause)
}

fn end(tokens: &Lexer<'_>, expected: &str) -> Result<(), ParseError> {
    if tokens.current.kind == Kind::End { Ok(()) } else { Err(tokens.expected(expected)) }
}

fn listed(keywords: &[&str]) -> String {
    format!("`{}`", keywords.join("`, `"))
}

impl<'a> Parser<'a, '_> {
    fn location(&mut self, kind: LocationKind) -> Result<Location, ParseError> {
        self.tokens.advance();
        let mut location = Location::new(self.tokens.name("a name")?.text, kind);
        let (what, clauses) = match kind {
            LocationKind::Target => ("a target", &TARGET_CLAUSES[..]),
            _ => ("a location that is no target", &LOCATION_CLAUSES[..]),
        };
        let mut seen = 0;
        while let Some(clause) = self.clause(what, clauses, &mut seen)? {
            location = match clause {
                "rate" => location.with_rate(self.number()?),
                "while" => location.with_invariant(self.guard()?),
                "urgent" => location.with_urgency(true),
                _ => location.with_final_weight(self.final_weight(0)?),
            };
        }
        Ok(location)
    }

    /// An edge, and the `a -> b` that errors about it point to.
    fn edge(&mut self) -> Result<(Edge, &'a str), ParseError> {
        let mark = self.tokens.mark();
        let source = self.names.end(&self.tokens.name("a name")?)?;
        self.tokens.advance();
        let destination = self.names.end(&self.tokens.name("the name of a location")?)?;
        let place = self.tokens.since(mark);
        let mut edge = Edge::new(source, destination);
        let mut seen = 0;
        while let Some(clause) = self.clause("an edge", &EDGE_CLAUSES, &mut seen)? {
            edge = match clause {
                "when" => edge.with_guard(self.guard()?),
                "cost" => edge.with_cost(self.number()?),
                "reset" => self.resets(edge)?,
                "as" => edge.with_label(self.tokens.name("a label")?.text),
                _ if self.tokens.take_keyword("min") => edge.with_player(Player::Min),
                _ if self.tokens.take_keyword("max") => edge.with_player(Player::Max),
                _ => return Err(self.tokens.expected("`min` or `max`")),
            };
        }
        Ok((edge, place))
    }

    fn resets(&mut self, mut edge: Edge) -> Result<Edge, ParseError> {
        loop {
            let mark = self.tokens.mark();
            let clock = self.clock("the name of a clock")?;
            if edge.reset_of(clock).is_some() {
                return Err(self.error(mark, "this clock is reset twice on one edge"));
            }
            let assigned = self.tokens.take(Kind::Compare(Relation::Equal));
            edge = if assigned || self.tokens.take(Kind::Assign) {
                edge.with_reset_to(clock, self.number()?)
            } else {
                edge.with_reset(clock)
            };
            if !self.tokens.take(Kind::Comma) {
                return Ok(edge);
            }
        }
    }

    /// Takes the keyword of the next clause, if there is one. `seen` has a bit for each clause.
    #[inline]
    fn clause(
        &mut self,
        what: &str,
        clauses: &[&'static str],
        seen: &mut u8,
    ) -> Result<Option<&'static str>, ParseError> {
        let token = self.tokens.current;
        if token.kind == Kind::End {
            return Ok(None);
        }
        let Some(index) = clauses.iter().position(|clause| token.is(clause)) else {
            return Err(self.unknown_clause(what, clauses));
        };
        if *seen & 1 << index != 0 {
            let advice = match clauses[index] {
                "when" | "while" => "join the two with `and`",
                "reset" => "list the clocks with commas",
                _ => "keep one",
            };
            let cause = format!("`{}` is given twice; {advice}", clauses[index]);
            return Err(self.tokens.error(token.text, cause));
        }
        *seen |= 1 << index;
        self.tokens.advance();
        Ok(Some(clauses[index]))
    }

    #[cold]
    fn unknown_clause(&self, what: &str, clauses: &[&'static str]) -> ParseError {
        let token = self.tokens.current;
        let word = clipped(token.text);
        let misplaced = LOCATION_CLAUSES.iter().chain(&EDGE_CLAUSES).any(|clause| token.is(clause));
        let cause = match nearest(token.text, clauses.iter().copied(), token.text.len() / 2) {
            _ if misplaced => format!("{what} has no `{word}`; it can have {}", listed(clauses)),
            Some(near) if token.kind == Kind::Word => {
                format!("unknown clause `{word}`; did you mean `{near}`?")
            }
            _ => {
                return self
                    .tokens
                    .expected(&format!("{} or the end of the line", listed(clauses)));
            }
        };
        self.tokens.error(token.text, cause)
    }
}
