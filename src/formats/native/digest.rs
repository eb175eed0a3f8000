//! A short code of a plan's tables and figures, which shows whether they were edited in a file.
//!
//! Files hold these, so the same tables must keep their code in every later version.

use crate::plan::Plan;
use crate::scenario::Value;
use siphasher::sip128::{Hasher128, SipHasher13};
use std::hash::Hasher;

pub(super) fn digest(plan: &Plan) -> String {
    let mut hasher = SipHasher13::new();
    for figure in &plan.figures {
        write_text(&mut hasher, &figure.name);
        write_cell(&mut hasher, &figure.value.into());
    }
    for table in &plan.findings.tables {
        write_text(&mut hasher, &table.name);
        for column in &table.columns {
            write_text(&mut hasher, &column.name);
        }
        for cell in table.rows.iter().flatten() {
            write_cell(&mut hasher, cell);
        }
    }
    format!("{:032x}", hasher.finish128().as_u128())
}

/// Cells that a file cannot tell apart are written alike.
fn write_cell(hasher: &mut SipHasher13, cell: &Value) {
    match cell {
        Value::Number(number) if number.is_finite() => hasher.write(&(number + 0.0).to_le_bytes()),
        Value::Number(f64::INFINITY) => write_text(hasher, "unlimited"),
        Value::Number(_) | Value::Empty => {}
        Value::Text(_) | Value::Names(_) => cell.names().iter().for_each(|name| write_text(hasher, name)),
        Value::Flag(_) | Value::Points(_) => write_text(hasher, &cell.to_string()),
    }
    hasher.write(&[END_OF_CELL]);
}

/// No text holds these bytes.
const END_OF_CELL: u8 = 0xfe;
const END_OF_TEXT: u8 = 0xff;

fn write_text(hasher: &mut SipHasher13, text: &str) {
    hasher.write(text.as_bytes());
    hasher.write(&[END_OF_TEXT]);
}
