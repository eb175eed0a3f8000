//! The extensive form as an MPS or LP file, for another solver. Variables are x1, x2 and so on, and rows r1, r2.

use super::{Request, Warnings};
use crate::models;
use crate::optim::{Constraint, Program};
use std::io::{self, Write};

pub(super) fn write_mps(out: &mut dyn Write, request: &Request, _: &mut Warnings) -> io::Result<()> {
    mps(out, &models::extensive_form(request.scenario).map_err(io::Error::other)?)
}

pub(super) fn write_lp(out: &mut dyn Write, request: &Request, _: &mut Warnings) -> io::Result<()> {
    lp(out, &models::extensive_form(request.scenario).map_err(io::Error::other)?)
}

/// The rows that limit something, each with its number.
fn rows(program: &Program) -> impl DoubleEndedIterator<Item = (usize, &Constraint)> {
    (1..program.rows.len() + 1).zip(&program.rows).filter(|(_, row)| row.lower.is_finite() || row.upper.is_finite())
}

/// Not every solver reads a constant in the objective, so one is the cost of a variable fixed at 1.
fn variables(program: &Program) -> impl Iterator<Item = (usize, crate::optim::Variable)> {
    let constant = crate::optim::Variable::between(program.offset, 1.0, 1.0);
    let is_needed = program.offset != 0.0 || program.variables.is_empty();
    (1..).zip(program.variables.iter().copied().chain(is_needed.then_some(constant)))
}

/// Each variable's rows and coefficients, packed in one list.
struct Columns {
    starts: Vec<usize>,
    terms: Vec<(usize, f64)>,
}

impl Columns {
    fn of(program: &Program) -> Self {
        // One more for the constant, and one to end it.
        let mut starts = vec![0; program.variables.len() + 2];
        rows(program).flat_map(|(_, row)| &row.terms).for_each(|&(variable, _)| starts[variable] += 1);
        let mut total = 0;
        for start in &mut starts {
            total += *start;
            *start = total;
        }
        // Each column fills from its end, which leaves its mark at its start.
        let mut terms = vec![(0, 0.0); total];
        for (number, row) in rows(program).rev() {
            for &(variable, factor) in &row.terms {
                starts[variable] -= 1;
                terms[starts[variable]] = (number, factor);
            }
        }
        Self { starts, terms }
    }

    fn column(&self, variable: usize) -> &[(usize, f64)] {
        &self.terms[self.starts[variable]..self.starts[variable + 1]]
    }
}

fn mps(out: &mut dyn Write, program: &Program) -> io::Result<()> {
    writeln!(out, "NAME relnet FREE\nROWS\n N cost")?;
    for (number, row) in rows(program) {
        let kind = if row.lower == row.upper {
            'E'
        } else if row.lower.is_finite() {
            'G'
        } else {
            'L'
        };
        writeln!(out, " {kind} r{number}")?;
    }
    writeln!(out, "COLUMNS")?;
    let columns = Columns::of(program);
    for (number, variable) in variables(program) {
        let marker =
            |kind| if variable.is_integer() { format!(" m{number} 'MARKER' '{kind}'\n") } else { String::new() };
        writeln!(out, "{} x{number} cost {:?}", marker("INTORG"), variable.cost)?;
        columns
            .column(number - 1)
            .iter()
            .try_for_each(|(row, factor)| writeln!(out, " x{number} r{row} {factor:?}"))?;
        write!(out, "{}", marker("INTEND"))?;
    }
    writeln!(out, "RHS")?;
    let sides = rows(program).map(|(number, row)| (number, if row.lower.is_finite() { row.lower } else { row.upper }));
    sides.filter(|side| side.1 != 0.0).try_for_each(|(number, side)| writeln!(out, " rhs r{number} {side:?}"))?;
    writeln!(out, "RANGES")?;
    let ranges = rows(program).map(|(number, row)| (number, row.upper - row.lower));
    ranges
        .filter(|range| range.1.is_normal())
        .try_for_each(|(number, range)| writeln!(out, " range r{number} {range:?}"))?;
    writeln!(out, "BOUNDS")?;
    for (number, variable) in variables(program) {
        match variable.lower {
            0.0 => {}
            f64::NEG_INFINITY => writeln!(out, " MI bound x{number}")?,
            lower => writeln!(out, " LO bound x{number} {lower:?}")?,
        }
        match variable.upper {
            // Some solvers take an integer variable with no stated limit for a binary one.
            f64::INFINITY if variable.is_integer() => writeln!(out, " PL bound x{number}")?,
            f64::INFINITY => {}
            upper => writeln!(out, " UP bound x{number} {upper:?}")?,
        }
    }
    writeln!(out, "ENDATA")
}

fn lp(out: &mut dyn Write, program: &Program) -> io::Result<()> {
    write!(out, "Minimize\n cost:")?;
    sum(out, variables(program).map(|(number, variable)| (number, variable.cost)))?;
    writeln!(out, "\nSubject To")?;
    for (number, row) in rows(program) {
        let sides = match row.lower == row.upper {
            true => vec![("", "=", row.lower)],
            false => vec![("", ">=", row.lower), (if row.lower.is_finite() { "_most" } else { "" }, "<=", row.upper)],
        };
        for (suffix, sign, side) in sides.into_iter().filter(|side| side.2.is_finite()) {
            write!(out, " r{number}{suffix}:")?;
            let terms = row.terms.iter().map(|&(variable, factor)| (variable + 1, factor));
            sum(out, terms.chain(row.terms.is_empty().then_some((1, 0.0))))?;
            writeln!(out, " {sign} {side:?}")?;
        }
    }
    writeln!(out, "Bounds")?;
    for (number, variable) in
        variables(program).filter(|(_, variable)| variable.lower != 0.0 || variable.upper.is_finite())
    {
        writeln!(out, " {:?} <= x{number} <= {:+?}", variable.lower, variable.upper)?;
    }
    if program.variables.iter().any(|variable| variable.is_integer()) {
        writeln!(out, "General")?;
        variables(program)
            .filter(|(_, variable)| variable.is_integer())
            .try_for_each(|(number, _)| writeln!(out, " x{number}"))?;
    }
    writeln!(out, "End")
}

/// A few terms a line, as some readers limit a line's length.
fn sum(out: &mut dyn Write, terms: impl Iterator<Item = (usize, f64)>) -> io::Result<()> {
    for (position, (number, factor)) in terms.enumerate() {
        let gap = if position > 0 && position % 6 == 0 { "\n  " } else { " " };
        write!(out, "{gap}{} {:?} x{number}", if factor < 0.0 { '-' } else { '+' }, factor.abs())?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn written(write: fn(&mut dyn Write, &Program) -> io::Result<()>) -> String {
        let mut program = Program { offset: 7.0, ..Program::default() };
        let (x, y) = (program.variable(2.0, 5.0), program.integer_variable(3.0, f64::INFINITY));
        program.row(Constraint { lower: 1.0, upper: 4.0, terms: vec![(x, 1.0), (y, -2.5)] });
        program.row(Constraint::at_most(f64::INFINITY, vec![(x, 1.0)]));
        program.row(Constraint::equal(0.0, vec![]));
        let mut bytes = Vec::new();
        write(&mut bytes, &program).unwrap();
        String::from_utf8(bytes).unwrap().replace('\n', " /")
    }

    #[test]
    fn mps_states_ranges_integer_variables_and_the_constant() {
        let expected = "NAME relnet FREE /ROWS / N cost / G r1 / E r3 /COLUMNS / x1 cost 2.0 / x1 r1 1.0 \
            / m2 'MARKER' 'INTORG' / x2 cost 3.0 / x2 r1 -2.5 / m2 'MARKER' 'INTEND' / x3 cost 7.0 /RHS / rhs r1 1.0 \
            /RANGES / range r1 3.0 /BOUNDS / UP bound x1 5.0 / PL bound x2 / LO bound x3 1.0 / UP bound x3 1.0 /ENDATA /";
        assert_eq!(written(mps), expected);
    }

    #[test]
    fn lp_splits_a_ranged_row() {
        let expected = "Minimize / cost: + 2.0 x1 + 3.0 x2 + 7.0 x3 /Subject To / r1: + 1.0 x1 - 2.5 x2 >= 1.0 \
            / r1_most: + 1.0 x1 - 2.5 x2 <= 4.0 / r3: + 0.0 x1 = 0.0 /Bounds / 0.0 <= x1 <= +5.0 / 1.0 <= x3 <= +1.0 \
            /General / x2 /End /";
        assert_eq!(written(lp), expected);
    }
}
