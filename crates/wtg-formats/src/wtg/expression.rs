//! Numbers, guards and final weights.

use std::borrow::Cow;

use smallvec::{SmallVec, smallvec};
use wtg_model::{ClockConstraint, ClockId, FinalWeight, Guard, Rational, Relation};

use super::lexer::{Kind, Lexer};
use crate::assembly::Assembly;
use crate::limits::NESTING;
use crate::{ParseError, number};

/// Words that mean something else where a clock may stand.
pub(super) const RESERVED: [&str; 3] = ["if", "inf", "true"];

type Terms = SmallVec<[(ClockId, Rational); 2]>;

/// An affine expression. Its terms stay as written, so that a game reads back equal.
#[derive(Clone, Default)]
struct Affine {
    terms: Terms,
    constant: Rational,
}

/// One side of a comparison. Nearly all are bare, and reading those takes no arithmetic.
enum Side {
    Integer(i64),
    Clock(ClockId),
    Other(Box<Affine>),
}

/// Reads the parts of a line that may name clocks.
pub(super) struct Parser<'a, 'b> {
    pub(super) tokens: Lexer<'a>,
    pub(super) names: &'b Assembly<'a>,
}

impl Parser<'_, '_> {
    /// A rate, a cost or the value of a reset.
    pub(super) fn number(&mut self) -> Result<Rational, ParseError> {
        if let Some(integer) = self.bare_integer() {
            return Ok(integer.into());
        }
        let mark = self.tokens.mark();
        let Affine { terms, constant } = self.sum(0)?;
        if terms.is_empty() {
            return Ok(constant);
        }
        Err(self.error(mark, "this must be a number; only a target's cost can depend on clocks"))
    }

    #[inline]
    fn bare_integer(&mut self) -> Option<i64> {
        let bare = self.tokens.current.kind == Kind::Number && self.tokens.stands_alone();
        let integer = bare.then(|| self.tokens.current.text.parse().ok())??;
        self.tokens.advance();
        Some(integer)
    }

    fn side(&mut self) -> Result<Side, ParseError> {
        if let Some(integer) = self.bare_integer() {
            return Ok(Side::Integer(integer));
        }
        let token = self.tokens.current;
        let name = token.kind == Kind::Word && !RESERVED.iter().any(|word| token.is(word));
        if name && self.tokens.stands_alone() {
            return self.clock("a number or a clock").map(Side::Clock);
        }
        Ok(Side::Other(self.sum(0)?.into()))
    }

    pub(super) fn guard(&mut self) -> Result<Guard, ParseError> {
        let mut constraints = Vec::with_capacity(2);
        loop {
            if !self.tokens.take_keyword("true") {
                self.chain(&mut constraints)?;
            }
            if !(self.tokens.take(Kind::And) || self.tokens.take_keyword("and")) {
                return Ok(constraints.into_iter().collect());
            }
        }
    }

    /// A comparison, or two that share their middle.
    fn chain(&mut self, into: &mut Vec<ClockConstraint>) -> Result<(), ParseError> {
        let mut mark = self.tokens.mark();
        let mut left = self.side()?;
        if !matches!(self.tokens.current.kind, Kind::Compare(_)) {
            return Err(self.tokens.expected("a comparison (<, <=, ==, >= or >)"));
        }
        while let Kind::Compare(relation) = self.tokens.current.kind {
            self.tokens.advance();
            let next = self.tokens.mark();
            let right = self.side()?;
            let mut below = |low, high, strict| {
                let constraint = at_most(low, high, strict).map_err(|e| self.error(mark, e))?;
                into.push(constraint);
                Ok(())
            };
            match relation {
                Relation::Less => below(&left, &right, true),
                Relation::AtMost => below(&left, &right, false),
                Relation::Equal => below(&right, &left, false).and(below(&left, &right, false)),
                Relation::AtLeast => below(&right, &left, false),
                Relation::Greater => below(&right, &left, true),
            }?;
            (left, mark) = (right, next);
        }
        Ok(())
    }

    /// A final weight that lies within `depth` others.
    pub(super) fn final_weight(&mut self, depth: usize) -> Result<FinalWeight, ParseError> {
        self.check_depth(depth)?;
        let (first, second) = (self.tokens.current, self.tokens.peek());
        let infinite =
            |token: super::lexer::Token<'_>| token.is("inf") || token.kind == Kind::Infinity;
        let weight = if self.tokens.take_keyword("if") {
            return self.conditional(depth);
        } else if (first.is("min") || first.is("max")) && second.kind == Kind::Open {
            let parts = self.arguments(depth)?;
            if first.is("min") { FinalWeight::Min(parts) } else { FinalWeight::Max(parts) }
        } else if infinite(first) {
            self.tokens.advance();
            FinalWeight::PosInf
        } else if matches!(first.kind, Kind::Plus | Kind::Minus) && infinite(second) {
            self.tokens.advance();
            self.tokens.advance();
            if first.kind == Kind::Plus { FinalWeight::PosInf } else { FinalWeight::NegInf }
        } else if first.kind == Kind::Open && self.opens_weight() {
            self.tokens.advance();
            let weight = self.final_weight(depth + 1)?;
            self.close()?;
            weight
        } else {
            let Affine { terms, constant } = self.sum(0)?;
            FinalWeight::Affine { terms: terms.into_vec(), constant }
        };
        match self.tokens.current.kind {
            Kind::Plus | Kind::Minus | Kind::Times | Kind::Over => Err(self.not_affine()),
            _ => Ok(weight),
        }
    }

    /// Whether the current parenthesis encloses an `if`, a `min` or a `max`.
    fn opens_weight(&self) -> bool {
        let mut ahead = self.tokens.clone();
        ahead.advance();
        let word = ahead.advance();
        word.is("if") || (word.is("min") || word.is("max")) && ahead.current.kind == Kind::Open
    }

    fn conditional(&mut self, depth: usize) -> Result<FinalWeight, ParseError> {
        let guard = self.guard()?;
        let mut branch = |keyword| {
            if !self.tokens.take_keyword(keyword) {
                return Err(self.tokens.expected(&format!("`{keyword}`")));
            }
            self.final_weight(depth + 1).map(Box::new)
        };
        Ok(FinalWeight::If(guard, branch("then")?, branch("else")?))
    }

    fn arguments(&mut self, depth: usize) -> Result<Vec<FinalWeight>, ParseError> {
        self.tokens.advance();
        self.tokens.advance();
        let mut parts = Vec::new();
        while !self.tokens.take(Kind::Close) {
            if !parts.is_empty() && !self.tokens.take(Kind::Comma) {
                return Err(self.tokens.expected("`,` or `)`"));
            }
            parts.push(self.final_weight(depth + 1)?);
        }
        Ok(parts)
    }

    fn sum(&mut self, depth: usize) -> Result<Affine, ParseError> {
        let mark = self.tokens.mark();
        let mut sum = self.product(depth)?;
        // The sign is left in place for the factor to read.
        while matches!(self.tokens.current.kind, Kind::Plus | Kind::Minus) {
            let next = self.product(depth)?;
            sum.terms.extend(next.terms);
            sum.constant += next.constant;
            self.check_size(mark, &sum.constant)?;
        }
        Ok(sum)
    }

    fn product(&mut self, depth: usize) -> Result<Affine, ParseError> {
        let mark = self.tokens.mark();
        let mut product = self.factor(depth)?;
        if !matches!(self.tokens.current.kind, Kind::Times | Kind::Over) {
            return Ok(product);
        }
        // The constants are multiplied first, so a long product costs its length and not its square.
        let mut scale = Rational::from(1);
        while let operator @ (Kind::Times | Kind::Over) = self.tokens.current.kind {
            self.tokens.advance();
            let mut next = self.factor(depth)?;
            if operator == Kind::Times && product.terms.is_empty() {
                std::mem::swap(&mut product, &mut next);
            }
            scale = match operator {
                _ if !next.terms.is_empty() => {
                    let cause = "this is not affine; multiply or divide a clock by a number only";
                    return Err(self.error(mark, cause));
                }
                Kind::Times => scale * next.constant,
                _ if next.constant.is_zero() => {
                    return Err(self.error(mark, "the denominator is 0"));
                }
                _ => scale / next.constant,
            };
            self.check_size(mark, &scale)?;
        }
        for value in product.numbers() {
            *value = &*value * &scale;
            self.check_size(mark, value)?;
        }
        Ok(product)
    }

    fn factor(&mut self, depth: usize) -> Result<Affine, ParseError> {
        let mut negative = false;
        while matches!(self.tokens.current.kind, Kind::Plus | Kind::Minus) {
            negative ^= self.tokens.advance().kind == Kind::Minus;
        }
        let token = self.tokens.current;
        let mut value = Affine::default();
        match token.kind {
            Kind::Number => {
                let parsed = number::parse(self.tokens.advance().text);
                value.constant = parsed.map_err(|cause| self.tokens.error(token.text, cause))?;
            }
            Kind::Open => {
                self.check_depth(depth)?;
                self.tokens.advance();
                value = self.sum(depth + 1)?;
                self.close()?;
            }
            _ if token.is("inf") || token.kind == Kind::Infinity => {
                let cause = "only a target's cost can be infinite, and only as a whole; \
                             for no bound, leave the comparison out";
                return Err(self.tokens.error(token.text, cause));
            }
            _ if token.is("if") => return Err(self.not_affine()),
            _ => value.terms.push((self.clock("a number or a clock")?, Rational::from(1))),
        }
        if negative {
            value.numbers().for_each(|number| *number = -&*number);
        }
        Ok(value)
    }

    pub(super) fn clock(&mut self, expected: &str) -> Result<ClockId, ParseError> {
        let before = self.tokens.current;
        let name = self.tokens.name(expected)?;
        self.names.clock(&name).map_err(|unknown| {
            let decimals = before.text.strip_prefix('.').is_some_and(|d| d.parse::<u64>().is_ok());
            let cause = if decimals {
                format!("a number starts with a digit; write 0{}", before.text)
            } else if (before.is("min") || before.is("max")) && self.tokens.take(Kind::Open) {
                NOT_AFFINE.to_owned()
            } else if crate::display::KEYWORDS.iter().any(|keyword| before.is(keyword)) {
                format!("expected {expected}, found `{}`", before.text)
            } else {
                return unknown;
            };
            self.tokens.error(before.text, cause)
        })
    }

    fn close(&mut self) -> Result<(), ParseError> {
        if self.tokens.take(Kind::Close) { Ok(()) } else { Err(self.tokens.expected("`)`")) }
    }

    fn check_depth(&self, depth: usize) -> Result<(), ParseError> {
        if depth < NESTING {
            return Ok(());
        }
        let cause = format!("this is nested more than {NESTING} deep, which is the limit");
        Err(self.tokens.error(self.tokens.current.text, cause))
    }

    fn check_size(&self, mark: usize, value: &Rational) -> Result<(), ParseError> {
        number::check_size(value).map_err(|cause| self.error(mark, cause))
    }

    fn not_affine(&self) -> ParseError {
        self.tokens.error(self.tokens.current.text, NOT_AFFINE)
    }

    /// An error about all that was read since a mark.
    pub(super) fn error(&self, mark: usize, cause: impl AsRef<str>) -> ParseError {
        self.tokens.error(self.tokens.since(mark), cause)
    }
}

const NOT_AFFINE: &str = "`min`, `max`, `if` and `inf` can only be a target's whole cost, or a \
                          whole part of one another; move the arithmetic inside them";

impl Affine {
    fn numbers(&mut self) -> impl Iterator<Item = &mut Rational> {
        self.terms.iter_mut().map(|(_, coefficient)| coefficient).chain([&mut self.constant])
    }
}

impl Side {
    fn affine(&self) -> Cow<'_, Affine> {
        match *self {
            Side::Integer(n) => Cow::Owned(Affine { constant: n.into(), ..Affine::default() }),
            Side::Clock(x) => {
                Cow::Owned(Affine { terms: smallvec![(x, 1.into())], ..Affine::default() })
            }
            Side::Other(ref affine) => Cow::Borrowed(affine),
        }
    }
}

/// `low <= high`, or `<` when strict, as a bound on a clock or on a difference of two.
#[inline]
fn at_most(low: &Side, high: &Side, strict: bool) -> Result<ClockConstraint, String> {
    let (plus, minus, bound) = match (low, high) {
        (&Side::Clock(x), &Side::Integer(n)) => (Some(x), None, n),
        (&Side::Integer(n), &Side::Clock(x)) => (None, Some(x), -n),
        _ => return reduced(&low.affine(), &high.affine(), strict),
    };
    Ok(ClockConstraint { plus, minus, strict, bound: bound.into() })
}

fn reduced(low: &Affine, high: &Affine, strict: bool) -> Result<ClockConstraint, String> {
    let mut bound = &high.constant - &low.constant;
    let unit = |k: &Rational| k.to_i64() == Some(1);
    let (plus, minus) = match (&low.terms[..], &high.terms[..]) {
        // A clock minus itself must survive, for the game to read back equal.
        ([(x, k), (y, l)], []) if unit(k) && unit(&-l) => (Some(*x), Some(*y)),
        _ => {
            let (plus, minus, scale) = difference(low, high)?;
            bound /= scale;
            (plus, minus)
        }
    };
    number::check_size(&bound)?;
    Ok(ClockConstraint { plus, minus, strict, bound })
}

/// The clocks of `low - high` in the form `scale * (plus - minus)`, with a positive scale.
fn difference(
    low: &Affine,
    high: &Affine,
) -> Result<(Option<ClockId>, Option<ClockId>, Rational), String> {
    let negated = high.terms.iter().map(|(x, k)| (*x, -k));
    let mut written: Terms = low.terms.iter().cloned().chain(negated).collect();
    written.sort_by_key(|term| term.0);
    let mut terms = Terms::new();
    for same in written.chunk_by(|a, b| a.0 == b.0) {
        let mut total = Rational::ZERO;
        for (_, coefficient) in same {
            total += coefficient;
            number::check_size(&total)?;
        }
        terms.extend((!total.is_zero()).then_some((same[0].0, total)));
    }
    terms.sort_by(|a, b| b.1.cmp(&a.1));
    match &terms[..] {
        [] => Ok((None, None, Rational::from(1))),
        [(x, k)] if k.sign().is_gt() => Ok((Some(*x), None, k.clone())),
        [(x, k)] => Ok((None, Some(*x), -k)),
        [(x, k), (y, l)] if *k == -l => Ok((Some(*x), Some(*y), k.clone())),
        _ => Err("a guard compares a clock, or a difference such as x - y, with a number".into()),
    }
}
