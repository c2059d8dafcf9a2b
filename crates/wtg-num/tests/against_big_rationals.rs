//! Every operation agrees with `num-rational`, above all where machine integers overflow.

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::Zero;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use wtg_num::{Extended, Int, ParseNumberError, Rational};

fn near_an_edge(rng: &mut ChaCha8Rng) -> BigInt {
    let bits = [0, 0, 2, 5, 31, 32, 62, 63, 63, 64, 126, 127, 128][rng.random_range(0..13)];
    let size: BigInt = (BigInt::from(1) << bits) + rng.random_range(-2..=2);
    if rng.random() { size } else { -size }
}

fn fraction(rng: &mut ChaCha8Rng) -> (Rational, BigRational) {
    let (n, d) = (near_an_edge(rng), near_an_edge(rng));
    let d = if d.is_zero() || rng.random_bool(0.3) { BigInt::from(1) } else { d };
    (Rational::new(n.clone(), d.clone()), BigRational::new(n, d))
}

#[test]
fn rationals() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    for _ in 0..10_000 {
        let [(a, x), (b, y), (c, z)] = [(); 3].map(|()| fraction(&mut rng));
        assert_eq!(BigRational::from(&a), x);
        assert_eq!(&a + &b, (&x + &y).into());
        assert_eq!(&a - &b, (&x - &y).into());
        assert_eq!(&a * &b, (&x * &y).into());
        if !b.is_zero() {
            assert_eq!(&a / &b, (&x / &y).into());
        }
        assert_eq!(-&a, (-&x).into());
        assert_eq!(a.cmp(&b), x.cmp(&y));
        assert_eq!(a.cmp_product(&b, &c), (&x * &y).cmp(&z));
        assert_eq!(a.floor(), x.floor().to_integer().into());
        assert_eq!(a.ceil(), x.ceil().to_integer().into());
        assert_eq!(a.to_string(), x.to_string());
        assert_eq!(a.to_string().parse(), Ok(a));
    }
}

#[test]
fn integers() {
    let mut rng = ChaCha8Rng::seed_from_u64(2);
    for _ in 0..10_000 {
        let (x, y) = (near_an_edge(&mut rng), near_an_edge(&mut rng));
        let (a, b) = (Int::from(x.clone()), Int::from(y.clone()));
        assert_eq!(&a + &b, (&x + &y).into());
        assert_eq!(&a - &b, (&x - &y).into());
        assert_eq!(&a * &b, (&x * &y).into());
        if !b.is_zero() {
            assert_eq!(&a / &b, (&x / &y).into());
        }
        assert_eq!(a.gcd(&b), x.gcd(&y).into());
        assert_eq!(a.lcm(&b), x.lcm(&y).into());
        assert_eq!(a.cmp(&b), x.cmp(&y));
    }
}

#[test]
fn parsing() {
    assert_eq!("-0.25".parse(), Ok(Rational::new(-1, 4)));
    assert_eq!("-inf".parse(), Ok(Extended::NegInf));
    assert_eq!("1/0".parse::<Rational>(), Err(ParseNumberError::ZeroDenominator));
    for text in ["", "-", "1,5", "1/-2", "--1", "1.", ".5", "1_000", "1/2/3", "inf"] {
        assert_eq!(text.parse::<Rational>(), Err(ParseNumberError::Malformed), "{text}");
    }
}
