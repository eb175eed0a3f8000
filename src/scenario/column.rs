//! The one description of a column, which drives reading, writing, checking, the grid and the reference.

use super::{Model, Name, Patterns, Proviso, TableId, Unit, UsedBy, Value, parse_flag, plain_number, rounded};

/// Beyond this, sums of products lose the digits that a proof of optimality needs.
pub const LARGEST_NUMBER: f64 = 1e15;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Range {
    pub least: f64,
    /// Infinity lets the cell say `unlimited`.
    pub most: f64,
    pub whole: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    /// The row's own name, unique in its table.
    Key,
    /// A name that several rows share to form one thing.
    GroupKey,
    Text,
    /// The name of a row in another table.
    Reference(TableId),
    /// Names of links, in order.
    Route,
    Number(Range),
    Flag,
    /// One of these words, each given with its meaning.
    Choice(&'static [(&'static str, &'static str)]),
    /// Points in the nodes' coordinates.
    Shape,
    /// Failure lists, as [`Patterns`] spells them.
    Patterns,
}

impl Kind {
    pub const AMOUNT: Self = Self::between(0.0, LARGEST_NUMBER);
    pub const SIGNED: Self = Self::between(-LARGEST_NUMBER, LARGEST_NUMBER);
    pub const LIMIT: Self = Self::between(0.0, f64::INFINITY);
    pub const SHARE: Self = Self::between(0.0, 1.0);

    pub const fn between(least: f64, most: f64) -> Self {
        Self::Number(Range { least, most, whole: false })
    }

    pub const fn whole(least: f64, most: f64) -> Self {
        Self::Number(Range { least, most, whole: true })
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Column {
    pub name: &'static str,
    pub kind: Kind,
    pub help: &'static str,
    pub unit: Unit,
    /// Whether every row must fill it.
    pub required: bool,
    pub used_by: UsedBy,
    /// Where even those models leave it alone. The first that holds gives the reason.
    pub unless: &'static [Proviso],
    /// Whether it has a use beside the models, such as on the map, so that it is never marked as unused.
    pub is_incidental: bool,
    /// Whether a group of nodes will do in place of the node that it names.
    pub takes_group: bool,
    /// Whether it is one of the operator's rules. Those stay out of sight until in use, and older files may have
    /// notes of the same name.
    pub is_rule: bool,
    /// Whether it came after the rules, so that a file which fills it needs a later format. It counts as a rule too.
    pub is_addition: bool,
    /// Whether 0 is too little.
    pub is_positive: bool,
}

/// `links`, `ways`, `supplies`, `processes`.
pub fn plural(singular: &str) -> String {
    match singular.strip_suffix('y').filter(|stem| !stem.ends_with(['a', 'e', 'o', 'u'])) {
        Some(stem) => format!("{stem}ies"),
        None if singular.ends_with(['s', 'o']) => format!("{singular}es"),
        None => format!("{singular}s"),
    }
}

impl Column {
    pub const fn new(name: &'static str, kind: Kind, help: &'static str) -> Self {
        Self {
            name,
            kind,
            help,
            unit: Unit::None,
            required: false,
            used_by: UsedBy::All,
            unless: &[],
            is_incidental: false,
            takes_group: false,
            is_rule: false,
            is_addition: false,
            is_positive: false,
        }
    }

    pub(super) const fn unit(self, unit: Unit) -> Self {
        Self { unit, ..self }
    }

    pub(super) const fn required(self) -> Self {
        Self { required: true, ..self }
    }

    pub(super) const fn only(self, models: &'static [Model]) -> Self {
        Self { used_by: UsedBy::Only(models), ..self }
    }

    pub(super) const fn unless(self, unless: &'static [Proviso]) -> Self {
        Self { unless, ..self }
    }

    pub(super) const fn incidental(self) -> Self {
        Self { is_incidental: true, ..self }
    }

    pub(super) const fn or_group(self) -> Self {
        Self { takes_group: true, ..self }
    }

    pub(super) const fn rule(self) -> Self {
        Self { is_rule: true, ..self }
    }

    pub(super) const fn addition(self) -> Self {
        Self { is_addition: true, ..self.rule() }
    }

    pub(super) const fn positive(self) -> Self {
        Self { is_positive: true, ..self }
    }

    /// The tables in which a name in this column is looked for, in that order.
    pub fn targets(&self) -> impl DoubleEndedIterator<Item = TableId> + use<> {
        self.refers_to().into_iter().chain(self.takes_group.then_some(TableId::NodeGroups))
    }

    pub fn is_metric(&self) -> bool {
        matches!(self.name, "metric" | "metric_back")
    }

    /// The table whose rows this column names.
    pub fn refers_to(&self) -> Option<TableId> {
        match self.kind {
            Kind::Reference(table) => Some(table),
            Kind::Route => Some(TableId::Links),
            _ => None,
        }
    }

    /// Reads a cell in its plain form, with a decimal point, or a share as people write it. The error quotes the text
    /// and says what would do.
    pub fn parse(&self, text: &str) -> Result<Value, String> {
        let text = text.trim();
        if text.is_empty() {
            return Ok(Value::Empty);
        }
        let value = match self.kind {
            Kind::Key | Kind::GroupKey | Kind::Text | Kind::Reference(_) => Some(text.into()),
            Kind::Route => parse_route(text).map(Value::from),
            Kind::SHARE => parse_share(text).map(Value::Number),
            Kind::Number(_) if self.unit == Unit::Share => parse_share(text).map(Value::Number),
            Kind::Number(_) => parse_number(text).map(Value::Number),
            Kind::Flag => parse_flag(text).map(Value::Flag),
            Kind::Choice(choices) => {
                let letters = |word: &str| word.to_lowercase().replace(['-', '_', ' '], "");
                let find = |text: &str| choices.iter().find(|(word, _)| letters(word) == letters(text));
                let chosen = find(text).or_else(|| find(&Value::Flag(parse_flag(text)?).to_string()));
                chosen.map(|(word, _)| Value::from(*word))
            }
            Kind::Shape => text.split('>').map(parse_point).collect::<Option<Vec<_>>>().map(Value::from),
            Kind::Patterns => Some(text.parse::<Patterns>()?.to_string().as_str().into()),
        };
        value.ok_or_else(|| format!("\"{text}\" is not {}", self.expectation()))
    }

    /// What the column takes, in words that can follow "is not".
    pub fn expectation(&self) -> String {
        match self.kind {
            Kind::Key | Kind::GroupKey => "a name".into(),
            Kind::Text => "text".into(),
            Kind::Reference(table) => format!("the name of a {}", table.spec().singular),
            Kind::Route => "a list of links, such as L1 > L7 > L3".into(),
            Kind::SHARE => "a share, such as 70% or 0.7".into(),
            Kind::Number(_) if self.unit == Unit::Share => "a rate, such as 8% or 0.08".into(),
            Kind::Number(range) if range.most == f64::INFINITY => "a number or \"unlimited\"".into(),
            Kind::Number(range) if range.whole => "a whole number".into(),
            Kind::Number(_) => "a number".into(),
            Kind::Flag => "yes or no".into(),
            Kind::Choice(choices) => {
                let words: Vec<_> = choices.iter().map(|(word, _)| *word).collect();
                format!("one of {}", words.join(", "))
            }
            Kind::Shape => "a list of points, such as 30.5 50.4 > 29.1 50.2".into(),
            Kind::Patterns => "a failure list, such as links,nodes".into(),
        }
    }

    /// What is wrong with a value on its own, whatever the rest of the scenario holds.
    pub fn fault(&self, value: &Value) -> Option<String> {
        match (value, self.kind) {
            (Value::Empty, _) if self.required => Some(format!("is empty; enter {}", self.expectation())),
            (Value::Number(0.0), _) if self.is_positive => Some("0 must be above 0".into()),
            (Value::Number(number), Kind::SHARE) if *number > 1.0 && *number <= 100.0 => {
                Some(beyond_the_whole(*number))
            }
            (Value::Number(number), Kind::Number(range)) => range.fault(*number),
            (Value::Points(points), _) => {
                let wild = points.iter().flatten().find(|number| !(0.0..=LARGEST_NUMBER).contains(&number.abs()))?;
                Some(format!("{} is not a coordinate", plain_number(*wild)))
            }
            _ => None,
        }
    }
}

impl Range {
    fn fault(self, number: f64) -> Option<String> {
        let complaint = if number.is_nan() {
            "is not a number".into()
        } else if number == f64::INFINITY {
            (self.most.is_finite()).then(|| "is not allowed here; enter a number".to_owned())?
        } else if number.abs() > LARGEST_NUMBER {
            format!("is beyond {LARGEST_NUMBER:e}; use a larger unit")
        } else if number < self.least && self.most >= LARGEST_NUMBER {
            format!("must be at least {}", plain_number(self.least))
        } else if number < self.least || number > self.most {
            format!("must be between {} and {}", plain_number(self.least), plain_number(self.most))
        } else {
            (self.whole && number.fract() != 0.0).then(|| "must be a whole number".to_owned())?
        };
        Some(format!("{} {complaint}", plain_number(number)))
    }
}

/// A little above 1 it was most likely written as a percentage, and far above it lacks its sign.
fn beyond_the_whole(share: f64) -> String {
    const LEAST_LIKELY_PERCENTAGE: f64 = 5.0;
    let written = plain_number(share);
    if share < LEAST_LIKELY_PERCENTAGE {
        return format!("{written} must be between 0 and 1; it is {}%", plain_number(rounded(100.0 * share, 12)));
    }
    format!("{written} must be between 0 and 1; write {written}% or {}", plain_number(from_percent(share)))
}

/// Moving the point in the text keeps 99.9 exactly 0.999.
pub fn from_percent(number: f64) -> f64 {
    format!("{number}e-2").parse().unwrap_or(number)
}

/// No share has thousands, so a comma in one marks its decimals.
fn parse_share(text: &str) -> Option<f64> {
    let text = text.replace(',', ".");
    match text.strip_suffix(['%', '％']) {
        Some(percent) => parse_number(percent.trim_end()).map(from_percent),
        None => parse_number(&text),
    }
}

fn parse_number(text: &str) -> Option<f64> {
    if ["unlimited", "all", "inf", "infinity", "∞"].iter().any(|word| text.eq_ignore_ascii_case(word)) {
        return Some(f64::INFINITY);
    }
    text.parse().ok().filter(|number: &f64| number.is_finite())
}

fn parse_point(text: &str) -> Option<[f64; 2]> {
    let (x, y) = text.trim().split_once(' ')?;
    Some([parse_number(x)?, parse_number(y.trim())?])
}

/// Splits at `>`, except inside double quotes, which protect a name that holds that sign.
fn parse_route(text: &str) -> Option<Vec<Name>> {
    let mut quoted = false;
    let parts = text.split(|letter| {
        quoted ^= letter == '"';
        letter == '>' && !quoted
    });
    let unquote = |part: &str| {
        let part = part.trim();
        let inner = part.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
        let name = inner.map_or_else(|| part.to_owned(), |inner| inner.replace("\"\"", "\""));
        (!name.is_empty()).then(|| name.into())
    };
    parts.map(unquote).collect()
}
