//! Numbers from text.

use std::str::FromStr;

use num_bigint::BigInt;

use crate::{Extended, Int, Rational};

/// Why a text is not a number.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ParseNumberError {
    /// The text has none of the accepted forms.
    #[error("expected a number such as 3, -2, 7/2 or 0.25")]
    Malformed,
    /// The text is a fraction over 0.
    #[error("the denominator is 0")]
    ZeroDenominator,
}

fn natural(digits: &str) -> Result<Int, ParseNumberError> {
    if digits.is_empty() || !digits.bytes().all(|b| b.is_ascii_digit()) {
        return Err(ParseNumberError::Malformed);
    }
    match digits.parse::<i64>() {
        Ok(n) => Ok(n.into()),
        Err(_) => digits.parse::<BigInt>().map(Int::from).or(Err(ParseNumberError::Malformed)),
    }
}

fn decimal(text: &str) -> Result<Rational, ParseNumberError> {
    let Some((whole, fraction)) = text.split_once('.') else {
        return natural(text).map(Rational::from);
    };
    let unit = num_traits::pow(BigInt::from(10), fraction.len());
    Ok(Rational::from(natural(whole)?) + Rational::new(natural(fraction)?, unit))
}

impl FromStr for Rational {
    type Err = ParseNumberError;

    fn from_str(text: &str) -> Result<Rational, ParseNumberError> {
        let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
        let size = match unsigned.split_once('/') {
            None => decimal(unsigned)?,
            Some((numerator, denominator)) => match (decimal(numerator)?, decimal(denominator)?) {
                (_, d) if d.is_zero() => return Err(ParseNumberError::ZeroDenominator),
                (n, d) => n / d,
            },
        };
        Ok(if text.starts_with('-') { -size } else { size })
    }
}

impl FromStr for Extended {
    type Err = ParseNumberError;

    fn from_str(text: &str) -> Result<Extended, ParseNumberError> {
        match text {
            "inf" | "+inf" => Ok(Extended::PosInf),
            "-inf" => Ok(Extended::NegInf),
            _ => text.parse().map(Extended::Finite),
        }
    }
}
