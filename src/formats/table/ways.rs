//! Headings that say which direction of a link they are for, such as `Metric B-A` and `Reverse OSPF cost`.

use super::headings::{is_in_percent, split_unit, squash, synonyms};
use super::rates::words_beside_rate;
use super::synonyms::COLUMN_SYNONYMS;
use std::sync::LazyLock;

const FORWARD: [&str; 8] = ["ab", "az", "atob", "atoz", "forward", "fwd", "fromto", "aend"];
const BACK: [&str; 12] =
    ["ba", "za", "btoa", "ztoa", "back", "backward", "reverse", "rev", "return", "tofrom", "bend", "zend"];

/// The columns for the two directions, and the words that mean them only beside a direction.
const PAIRS: [([&str; 2], &[&str]); 2] =
    [(["metric", "metric_back"], &["linkmetric"]), (["measured_load", "measured_load_back"], &["load", "traffic"])];

/// The name of the column that such a heading stands for, squashed. It is empty for a load that is no volume.
pub(super) fn plain_spelling(heading: &str) -> Option<String> {
    let (name, brackets) = split_unit(heading);
    let name = words_beside_rate(name).concat();
    let parts = brackets.split([')', ']', '(', '[', ',']).map(squash).filter(|part| !part.is_empty());
    let mut in_brackets = parts.map(|part| format!("{name}{part}"));
    let column = in_brackets.find_map(|word| column_of(&word)).or_else(|| column_of(&name))?;
    Some(if is_in_percent(heading) { String::new() } else { squash(column) })
}

fn column_of(word: &str) -> Option<&'static str> {
    static SPELLINGS: LazyLock<[Vec<String>; 2]> = LazyLock::new(|| {
        PAIRS.map(|([column, _], _)| synonyms(COLUMN_SYNONYMS, column).chain([squash(column)]).collect())
    });
    PAIRS.iter().zip(&*SPELLINGS).find_map(|((columns, vague), spellings)| {
        let is_spelling = |stem: &str| spellings.iter().any(|spelling| spelling == stem);
        let has_mark = |mark: &&str| {
            let mut stems = [word.strip_prefix(mark), word.strip_suffix(mark)].into_iter().flatten();
            stems.any(|stem| is_spelling(stem) || vague.contains(&stem))
        };
        let way = [&FORWARD[..], &BACK[..]].iter().position(|marks| marks.iter().any(has_mark));
        way.or(is_spelling(word).then_some(0)).map(|way| columns[way])
    })
}
