//! From the syntax tree to a [`Network`]: resolves names, checks types and writes out templates.
//!
//! Each process gets its own copy of its template's code, in which the parameters are constants or
//! fixed slots.

mod arithmetic;
mod expression;
mod function;
mod process;
mod question;
mod system;
mod types;
mod variable;

use std::rc::Rc;
use std::sync::LazyLock;

use rustc_hash::FxHashMap;
use wtg_budget::Budget;

use crate::error::{Error, Result, Span, suggestion};
use crate::limits;
use crate::network::{Code, Effects, Formula, Machine, Network, Place, Role, Type};
use crate::syntax::tree::{self, Declaration, Document, Name};
use crate::syntax::xta;
use arithmetic::Difference;
use function::Signature;
use types::Declared;

/// What every model knows without declaring it. A model may declare these names anew.
const PRELUDE: &str = "
    clock cost;
    const int INT8_MIN = -128, INT8_MAX = 127, UINT8_MAX = 255;
    const int INT16_MIN = -32768, INT16_MAX = 32767, UINT16_MAX = 65535;
    const int INT32_MIN = -2147483648, INT32_MAX = 2147483647;
    typedef int[INT8_MIN, INT8_MAX] int8_t;
    typedef int[0, UINT8_MAX] uint8_t;
    typedef int[INT16_MIN, INT16_MAX] int16_t;
    typedef int[0, UINT16_MAX] uint16_t;
    typedef int[INT32_MIN, INT32_MAX] int32_t;
    double FLT_MIN, FLT_MAX, DBL_MIN, DBL_MAX, M_PI, M_PI_2, M_PI_4, M_E, M_LOG2E, M_LOG10E;
    double M_LN2, M_LN10, M_1_PI, M_2_PI, M_2_SQRTPI, M_SQRT2, M_SQRT1_2;
";

/// The budget is checked once in this many operations.
const CHECK_INTERVAL: usize = 4096;

/// The slot of Cora's `cost`, which the prelude declares first.
pub(crate) const CORA_COST: usize = 0;

/// A variable or a part of one.
#[derive(Clone)]
struct Object {
    place: Place,
    type_: Type,
    read_only: bool,
}

#[derive(Clone)]
enum Symbol<'d> {
    Object(Object),
    /// The name of a selection or a quantifier, with one of its values.
    Number(i64),
    Type(Declared),
    Function(Rc<Signature>),
    Template(&'d tree::Template),
    Instance(&'d tree::Instance),
    /// The test whether a process is in a location.
    Location(Code),
}

type Scope<'d> = FxHashMap<String, Symbol<'d>>;

/// What an expression means.
enum Value {
    Number(Code),
    Object(Object),
    Clocks(Box<Difference>),
    Formula(Formula),
    /// `clock'`
    Rate(Place),
    /// Code that is only run for its effect.
    Void(Code),
}

pub(crate) struct Compiler<'d> {
    pub(crate) network: Network,
    budget: &'d Budget,
    old_syntax: bool,
    /// From the prelude inwards.
    scopes: Vec<Scope<'d>>,
    /// The scope of each process, by its name. Only a query can see them.
    processes: FxHashMap<String, Scope<'d>>,
    /// Such as `P.`, for the names of new variables.
    prefix: String,
    /// Whether this is a guard, an invariant or a query, where nothing may be unknown.
    in_condition: bool,
    depth: usize,
    /// The greatest depth, through calls, in the function that is being compiled.
    deepest: usize,
    size: usize,
    constant_steps: u64,
}

impl<'d> Compiler<'d> {
    pub(crate) fn new(document: &'d Document, budget: &'d Budget) -> Result<Compiler<'d>> {
        let mut compiler = Compiler {
            network: Network::default(),
            budget,
            old_syntax: document.dialect.old,
            scopes: vec![Scope::default()],
            processes: FxHashMap::default(),
            prefix: String::new(),
            in_condition: false,
            depth: 0,
            deepest: 0,
            size: 0,
            constant_steps: 0,
        };
        static PARSED: LazyLock<Document> =
            LazyLock::new(|| xta::read(PRELUDE).expect("the prelude is valid"));
        compiler.declarations(&PARSED.declarations)?;
        compiler.scopes.push(Scope::default());
        compiler.declarations(&document.declarations)?;
        compiler.system(&document.system)?;
        Ok(compiler)
    }

    fn declarations(&mut self, declarations: &'d [Declaration]) -> Result<()> {
        declarations.iter().try_for_each(|declaration| match declaration {
            Declaration::Variable(variable) => self.lasting_variable(variable),
            Declaration::Typedef(variable) => self.typedef(variable),
            Declaration::Function(function) => self.function(function),
            Declaration::Template(template) => {
                self.define(&template.name, Symbol::Template(template))
            }
            Declaration::Instance(instance) => {
                self.define(&instance.name, Symbol::Instance(instance))
            }
            Declaration::BeforeUpdate(updates) => {
                self.updates(updates).map(|updates| self.network.before_update.extend(updates))
            }
            Declaration::AfterUpdate(updates) => {
                self.updates(updates).map(|updates| self.network.after_update.extend(updates))
            }
        })
    }

    fn define(&mut self, name: &Name, symbol: Symbol<'d>) -> Result<()> {
        self.grow(&name.span, 1)?;
        let innermost = self.scopes.len() - 1;
        match self.scopes[innermost].insert(name.text.clone(), symbol) {
            None => Ok(()),
            Some(_) => Err(name.span.invalid(format!("`{}` is declared twice", name.text))),
        }
    }

    fn find(&self, name: &str) -> Option<&Symbol<'d>> {
        self.scopes.iter().rev().find_map(|scope| scope.get(name))
    }

    fn lookup(&self, name: &str, span: &Span) -> Result<&Symbol<'d>> {
        self.find(name).ok_or_else(|| self.undeclared(name, span))
    }

    fn undeclared(&self, name: &str, span: &Span) -> Error {
        let hint = suggestion(name, self.scopes.iter().flat_map(Scope::keys).map(String::as_str));
        span.invalid(format!("`{name}` is not declared{hint}"))
    }

    /// Runs `work` in a new scope, and returns that scope too.
    fn in_scope<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<(T, Scope<'d>)> {
        self.scopes.push(Scope::default());
        let result = work(self);
        let scope = self.scopes.pop().unwrap_or_default();
        Ok((result?, scope))
    }

    fn scoped<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        Ok(self.in_scope(work)?.0)
    }

    fn grow(&mut self, span: &Span, amount: usize) -> Result<()> {
        self.size = self.size.saturating_add(amount);
        if self.size % CHECK_INTERVAL < amount {
            self.budget.check()?;
        }
        if self.size > limits::EXPANDED_SIZE {
            return Err(span.beyond_limit(format!(
                "with its processes, selections and quantifiers written out, the model has more \
                 than {} operations",
                limits::EXPANDED_SIZE
            )));
        }
        Ok(())
    }

    /// Notes that evaluation goes `levels` deeper than here.
    fn reach(&mut self, span: &Span, levels: usize) -> Result<()> {
        self.deepest = self.deepest.max(self.depth + levels);
        if self.depth + levels > limits::CALL_NESTING {
            let limit = limits::CALL_NESTING;
            return Err(
                span.beyond_limit(format!("this is nested more than {limit} deep, calls included"))
            );
        }
        Ok(())
    }

    /// Compiles one node of the tree.
    fn node<T>(&mut self, span: &Span, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.grow(span, 1)?;
        self.reach(span, 1)?;
        let depth = self.depth;
        self.depth += 1;
        let result = work(self);
        self.depth = depth;
        result
    }

    /// Runs code on the initial state.
    fn run<T>(&mut self, span: &Span, work: impl FnOnce(&mut Machine) -> Result<T>) -> Result<T> {
        let memory = std::mem::take(&mut self.network.initial);
        let mut machine =
            Machine::new(&self.network.program, memory, limits::CONSTANT_STEPS, self.budget);
        machine.steps = self.constant_steps;
        let result = work(&mut machine);
        (self.network.initial, self.constant_steps) = (machine.memory, machine.steps);
        result.map_err(|error| error.at(span))
    }

    /// The value of code that must be the same in every state.
    fn constant_of(&mut self, code: &Code, span: &Span) -> Result<i64> {
        let effects = Effects::of(code, &self.network.program.functions);
        self.forbid_writes(&effects, span)?;
        let layout = &self.network.program.layout;
        if let Some(read) = effects.reads.iter().find(|r| layout.roles[r.start] != Role::Constant) {
            let name = layout.variable_name(read.start);
            return Err(span.invalid(format!("this must be constant, but `{name}` is a variable")));
        }
        self.run(span, |machine| machine.integer(code))
    }

    fn constant(&mut self, expression: &tree::Expression) -> Result<i64> {
        let code = self.number(expression)?;
        self.constant_of(&code, &expression.span)
    }

    fn forbid_writes(&self, effects: &Effects, span: &Span) -> Result<()> {
        let layout = &self.network.program.layout;
        match effects.writes.iter().find(|write| layout.roles[write.start] != Role::Local) {
            None => Ok(()),
            Some(write) => Err(span.invalid(format!(
                "this may change `{}`, which only an update may do",
                layout.variable_name(write.start)
            ))),
        }
    }
}
