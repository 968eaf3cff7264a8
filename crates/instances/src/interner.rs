//! From labels to indices.

use ratiolab_core::Names;
use rustc_hash::FxHashMap;

use crate::cells::plain_label;

const UNSEEN: u32 = u32::MAX;
/// Integers get a slot in a table while it has at most this many, and four more per label seen.
const FREE_SLOTS: usize = 1 << 20;

/// Numbers labels in their order of first appearance.
#[derive(Default)]
pub(crate) struct Interner {
    names: Names,
    /// Most labels are small integers, which are looked up without hashing.
    table: Vec<u32>,
    integers: FxHashMap<u32, u32>,
    words: FxHashMap<String, u32>,
}

/// The label's value, if it is a number of up to nine digits with no leading zero.
#[inline]
fn small_integer(label: &str) -> Option<u32> {
    let is_plain = label.len() < 10 && (label.len() == 1 || label.starts_with(|c| c != '0'));
    is_plain.then(|| {
        label.bytes().try_fold(0, |value, byte| {
            byte.is_ascii_digit().then(|| 10 * value + u32::from(byte - b'0'))
        })
    })?
}

impl Interner {
    #[inline]
    pub fn index(&mut self, cell: &str) -> u32 {
        match small_integer(cell).and_then(|integer| self.table.get(integer as usize)) {
            Some(&index) if index != UNSEEN => index,
            _ => self.look_further(&plain_label(cell)),
        }
    }

    fn look_further(&mut self, label: &str) -> u32 {
        let next = self.names.len() as u32;
        let index = match small_integer(label) {
            Some(integer) if (integer as usize) < FREE_SLOTS + 4 * next as usize => {
                self.table.resize(self.table.len().max(integer as usize + 1), UNSEEN);
                let slot = &mut self.table[integer as usize];
                if *slot == UNSEEN {
                    *slot = self.integers.get(&integer).copied().unwrap_or(next);
                }
                *slot
            }
            Some(integer) => *self.integers.entry(integer).or_insert(next),
            None => self.words.get(label).copied().unwrap_or_else(|| {
                self.words.insert(label.to_owned(), next);
                next
            }),
        };
        if index == next {
            self.names.push(label);
        }
        index
    }

    pub fn into_names(self) -> Names {
        self.names
    }
}

/// The indices of the names by ascending value, if all are whole numbers. Nodes so named are put in
/// that order, so that "ties to the lowest index" means the lowest id.
pub(crate) fn numeric_order(names: &Names) -> Option<Vec<u32>> {
    let mut numbered = names
        .iter()
        .zip(0..)
        .map(|(name, index)| Some((name.parse::<u64>().ok()?, index)))
        .collect::<Option<Vec<_>>>()?;
    numbered.sort_unstable();
    Some(numbered.into_iter().map(|(_, index)| index).collect())
}
