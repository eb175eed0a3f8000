//! A linear or mixed-integer program as plain data.

/// Minimise `offset` plus each variable's cost times its value. A missing limit is infinite.
#[derive(Clone, Debug, Default)]
pub struct Program {
    pub variables: Vec<Variable>,
    pub rows: Vec<Constraint>,
    pub offset: f64,
}

#[derive(Clone, Copy, Debug)]
pub struct Variable {
    pub cost: f64,
    pub lower: f64,
    pub upper: f64,
    pub integer: bool,
}

#[derive(Clone, Debug)]
pub struct Constraint {
    pub lower: f64,
    pub upper: f64,
    /// A variable's position and its coefficient. No variable appears twice.
    pub terms: Vec<(usize, f64)>,
}

impl Variable {
    /// Any number from 0 to `upper`.
    pub fn up_to(cost: f64, upper: f64) -> Self {
        Self::between(cost, 0.0, upper)
    }

    pub fn between(cost: f64, lower: f64, upper: f64) -> Self {
        Self { cost, lower, upper, integer: false }
    }

    #[must_use]
    pub fn integer_if(self, integer: bool) -> Self {
        Self { integer, ..self }
    }

    pub fn is_integer(&self) -> bool {
        self.integer
    }
}

/// Each position once, in rising order, with the sum of its amounts.
pub fn summed(mut entries: Vec<(usize, f64)>) -> Vec<(usize, f64)> {
    entries.sort_by_key(|entry| entry.0);
    let sum = |run: &[(usize, f64)]| (run[0].0, run.iter().map(|entry| entry.1).sum());
    entries.chunk_by(|one, other| one.0 == other.0).map(sum).collect()
}

/// A power of two near a typical magnitude. Dividing by it is exact.
pub fn scale_of(magnitude: f64) -> f64 {
    if magnitude.is_normal() { magnitude.log2().round().exp2() } else { 1.0 }
}

impl Constraint {
    pub fn at_least(lower: f64, terms: Vec<(usize, f64)>) -> Self {
        Self { lower, upper: f64::INFINITY, terms }
    }

    pub fn at_most(upper: f64, terms: Vec<(usize, f64)>) -> Self {
        Self { lower: f64::NEG_INFINITY, upper, terms }
    }

    pub fn equal(value: f64, terms: Vec<(usize, f64)>) -> Self {
        Self { lower: value, upper: value, terms }
    }

    /// How far these values are inside the row's limits. Negative if they break it.
    pub fn room(&self, values: &[f64]) -> f64 {
        let sum: f64 = self.terms.iter().map(|&(variable, factor)| factor * values[variable]).sum();
        (sum - self.lower).min(self.upper - sum)
    }
}

impl Program {
    /// Adds a variable from 0 to `upper`, and returns its position.
    pub fn variable(&mut self, cost: f64, upper: f64) -> usize {
        self.variables.push(Variable::up_to(cost, upper));
        self.variables.len() - 1
    }

    pub fn integer_variable(&mut self, cost: f64, upper: f64) -> usize {
        self.variables.push(Variable::up_to(cost, upper).integer_if(true));
        self.variables.len() - 1
    }

    /// Adds another's variables and rows after its own.
    pub fn append(&mut self, other: Self) {
        let first = self.variables.len();
        self.variables.extend(other.variables);
        self.offset += other.offset;
        for mut row in other.rows {
            row.terms.iter_mut().for_each(|term| term.0 += first);
            self.rows.push(row);
        }
    }

    pub fn has_integers(&self) -> bool {
        self.variables.iter().any(Variable::is_integer)
    }

    pub fn objective(&self, values: &[f64]) -> f64 {
        self.variables.iter().zip(values).fold(self.offset, |sum, (variable, value)| sum + variable.cost * value)
    }

    pub fn row(&mut self, constraint: Constraint) -> usize {
        self.rows.push(constraint);
        self.rows.len() - 1
    }
}
