//! Compiled expressions and statements.

use std::ops::{Range, RangeInclusive};

use super::{Effects, Operator};

/// The value of a double, of a clock, and of a `meta` variable that the transition has not set.
/// Arithmetic passes it on. It is refused wherever it would decide something.
pub(crate) const UNKNOWN: i64 = i64::MIN;

/// An expression whose value is a 32-bit integer or [`UNKNOWN`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Code {
    Constant(i64),
    Load(Place),
    /// Operators that apply from left to right.
    Chain(Box<Code>, Vec<(Operator, Code)>),
    Conditional(Box<[Code; 3]>),
    Assign {
        target: Place,
        operator: Option<Operator>,
        value: Box<Code>,
        postfix: bool,
    },
    /// Assigns the second array or struct to the first.
    Copy(Box<[Place; 2]>),
    /// Compares two arrays or structs.
    Equal(Box<[Place; 2]>),
    /// Calls the function of this number, which leaves its result in slots of its own.
    Call(usize, Vec<Argument>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Argument {
    /// The first slot of the parameter.
    pub(crate) slot: usize,
    pub(crate) operand: Operand,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Operand {
    Value(Code),
    Copy(Place),
    Reference(Place),
}

/// `size` slots, from the root's address plus `offset` plus what the indices add.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Place {
    pub(crate) root: Root,
    pub(crate) offset: usize,
    pub(crate) indices: Vec<Index>,
    pub(crate) size: usize,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Root {
    /// Address 0.
    Memory,
    /// The address in this slot, which is a reference parameter.
    Reference(usize),
    /// Address 0, once this call has left its result.
    After(Box<Code>),
    /// One of two places, by a condition.
    Either(Box<(Code, [Place; 2])>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Index {
    pub(crate) value: Code,
    pub(crate) range: RangeInclusive<i64>,
    pub(crate) stride: usize,
}

#[derive(Debug)]
pub(crate) enum Statement {
    Evaluate(Code),
    /// Gives local variables their default value.
    Clear(Range<usize>),
    Block(Vec<Statement>),
    If(Vec<(Code, Statement)>, Box<Statement>),
    Loop {
        condition: Code,
        step: Box<Statement>,
        body: Box<Statement>,
        test_first: bool,
    },
    ForEach {
        slot: usize,
        range: RangeInclusive<i64>,
        body: Box<Statement>,
    },
    Assert(Code),
    Return,
    Break,
    Continue,
}

#[derive(Debug)]
pub(crate) struct Function {
    pub(crate) name: String,
    pub(crate) body: Statement,
    pub(crate) has_result: bool,
    /// What it may do to slots other than its own.
    pub(crate) effects: Effects,
    /// The slots of the reference parameters through which it may write.
    pub(crate) written_references: Vec<usize>,
}

impl Code {
    /// `self operator right`, computed now if that is possible and valid.
    pub(crate) fn then(self, operator: Operator, right: Code) -> Code {
        if let (Code::Constant(a), Code::Constant(b)) = (&self, &right)
            && let Ok(value) = operator.apply(*a, *b)
        {
            return Code::Constant(value);
        }
        match self {
            Code::Chain(first, mut rest) => {
                rest.push((operator, right));
                Code::Chain(first, rest)
            }
            first => Code::Chain(first.into(), vec![(operator, right)]),
        }
    }

    pub(crate) fn negated(self) -> Code {
        self.then(Operator::Equal, Code::Constant(0))
    }

    pub(crate) fn store(target: Place, value: Code) -> Code {
        Code::Assign { target, operator: None, value: value.into(), postfix: false }
    }
}

impl Place {
    pub(crate) fn new(root: Root, slots: Range<usize>) -> Place {
        Place { root, offset: slots.start, indices: Vec::new(), size: slots.len() }
    }

    /// The first slot, if it is the same in every state.
    pub(crate) fn fixed(&self) -> Option<usize> {
        (matches!(self.root, Root::Memory) && self.indices.is_empty()).then_some(self.offset)
    }

    /// Adds ranges that cover every slot that this can be. A reference parameter stands for its
    /// target, and the result of a call for nothing.
    pub(crate) fn extents(&self, extents: &mut Vec<Range<usize>>) {
        match &self.root {
            Root::Memory => {
                let reach = |i: &Index| (i.range.end() - i.range.start()) as usize * i.stride;
                let reach: usize = self.indices.iter().map(reach).sum();
                extents.push(self.offset..self.offset + reach + self.size);
            }
            Root::Reference(slot) => extents.push(*slot..slot + 1),
            Root::After(_) => {}
            Root::Either(choice) => choice.1.iter().for_each(|place| place.extents(extents)),
        }
    }

    pub(crate) fn slots(&self) -> impl Iterator<Item = usize> + use<> {
        let mut extents = Vec::new();
        self.extents(&mut extents);
        extents.into_iter().flatten()
    }
}
