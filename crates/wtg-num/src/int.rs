//! Integers of any size.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt;
use std::ops::{Add, Div, Mul, Neg, Sub};
use std::sync::Arc;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive};

/// An integer of any size. `/` rounds towards zero and panics on a zero divisor.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Int(Repr);

/// `Big` only holds what `Small` cannot, so equal numbers have equal representations.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Repr {
    Small(i64),
    Big(Arc<BigInt>),
}

impl Int {
    /// The number 0.
    pub const ZERO: Int = Int(Repr::Small(0));
    /// The number 1.
    pub const ONE: Int = Int(Repr::Small(1));

    /// The number as a machine integer, if it fits.
    #[inline]
    pub fn to_i64(&self) -> Option<i64> {
        match self.0 {
            Repr::Small(n) => Some(n),
            Repr::Big(_) => None,
        }
    }

    /// How the number compares with 0.
    #[inline]
    pub fn sign(&self) -> Ordering {
        match &self.0 {
            Repr::Small(n) => n.cmp(&0),
            Repr::Big(n) if n.is_negative() => Ordering::Less,
            Repr::Big(_) => Ordering::Greater,
        }
    }

    /// Whether the number is 0.
    #[inline]
    pub fn is_zero(&self) -> bool {
        matches!(self.0, Repr::Small(0))
    }

    /// The absolute value.
    pub fn abs(&self) -> Int {
        if self.sign().is_lt() { -self } else { self.clone() }
    }

    /// The greatest common divisor, which is not negative.
    #[inline]
    pub fn gcd(&self, other: &Int) -> Int {
        match (&self.0, &other.0) {
            (Repr::Small(a), Repr::Small(b)) => gcd(a.unsigned_abs(), b.unsigned_abs()).into(),
            _ => self.big().gcd(&other.big()).into(),
        }
    }

    /// The least common multiple, which is not negative.
    pub fn lcm(&self, other: &Int) -> Int {
        if self.is_zero() { Int::ZERO } else { (self / self.gcd(other) * other).abs() }
    }

    pub(crate) fn big(&self) -> Cow<'_, BigInt> {
        match &self.0 {
            Repr::Small(n) => Cow::Owned(BigInt::from(*n)),
            Repr::Big(n) => Cow::Borrowed(n),
        }
    }

    #[cold]
    fn widened(&self, other: &Int, operation: fn(&BigInt, &BigInt) -> BigInt) -> Int {
        operation(&self.big(), &other.big()).into()
    }
}

/// One Euclidean step first: the operands often differ greatly in size, where the binary
/// algorithm is at its slowest.
#[inline]
pub(crate) fn gcd(a: u64, b: u64) -> u64 {
    let (small, large) = (a.min(b), a.max(b));
    match small {
        0 => large,
        1 => 1,
        _ if small.is_power_of_two() => 1 << (small | large).trailing_zeros(),
        _ => small.gcd(&(large % small)),
    }
}

macro_rules! checked {
    ($($trait:ident $method:ident $checked:ident),*) => {$(
        impl $trait<&Int> for &Int {
            type Output = Int;
            #[inline]
            fn $method(self, other: &Int) -> Int {
                if let (Repr::Small(a), Repr::Small(b)) = (&self.0, &other.0)
                    && let Some(n) = a.$checked(*b)
                {
                    return Int(Repr::Small(n));
                }
                self.widened(other, |a, b| a.$method(b))
            }
        }
    )*};
}

checked!(Add add checked_add, Sub sub checked_sub, Mul mul checked_mul, Div div checked_div);
crate::operators::forward!(Int: Add add AddAssign add_assign, Sub sub SubAssign sub_assign,
    Mul mul MulAssign mul_assign, Div div DivAssign div_assign);

impl Neg for &Int {
    type Output = Int;
    #[inline]
    fn neg(self) -> Int {
        &Int::ZERO - self
    }
}

impl Ord for Int {
    #[inline]
    fn cmp(&self, other: &Int) -> Ordering {
        match (&self.0, &other.0) {
            (Repr::Small(a), Repr::Small(b)) => a.cmp(b),
            _ => self.big().cmp(&other.big()),
        }
    }
}

macro_rules! from_machine {
    ($($type:ty),*) => {$(
        impl From<$type> for Int {
            #[inline]
            fn from(n: $type) -> Int {
                #[cold]
                fn big(n: $type) -> Int {
                    BigInt::from(n).into()
                }
                n.to_i64().map_or_else(|| big(n), |n| Int(Repr::Small(n)))
            }
        }
        impl From<$type> for crate::Rational {
            #[inline]
            fn from(n: $type) -> crate::Rational {
                Int::from(n).into()
            }
        }
    )*};
}

from_machine!(i32, i64, i128, u32, u64, usize);

impl From<BigInt> for Int {
    fn from(n: BigInt) -> Int {
        Int(n.to_i64().map_or_else(|| Repr::Big(Arc::new(n)), Repr::Small))
    }
}

impl fmt::Display for Int {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Repr::Small(n) => n.fmt(f),
            Repr::Big(n) => n.fmt(f),
        }
    }
}
