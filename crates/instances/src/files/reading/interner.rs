//! From labels to indices.
//!
//! A large graph's labels do not fit in the cache. So look-ups are put off and made many in a row,
//! where their misses overlap.

use ratiolab_core::Names;
use rustc_hash::FxHashMap;

use crate::text::spelling::plain_label;

/// A code below this is a small integer itself. One from this up is this plus a word's number.
const WORD: u32 = 1 << 31;
/// Integers below this, plus one per cell, are numbered in a table and not by hashing.
const FREE_SLOTS: usize = 1 << 20;
/// How many look-ups wait.
const BATCH: usize = 512;

/// A label that is short enough to be its own key, padded with NULs, which no text has.
type Packed = [u8; 16];

/// A column of labels, which are numbered in their order of first appearance.
#[derive(Default)]
pub(crate) struct Interner {
    /// One per cell.
    codes: Vec<u32>,
    /// The places in `codes` that are still to be filled in.
    waiting: Vec<(usize, Packed)>,
    /// The code of every spelling that is no small integer.
    short: FxHashMap<Packed, u32>,
    long: FxHashMap<Box<str>, u32>,
    words: Names,
}

/// The label's value, if it is a number of up to nine digits with no leading zero.
#[inline(always)]
fn small_integer(label: &str) -> Option<u32> {
    match label.as_bytes() {
        [b'0'] => Some(0),
        digits @ [b'1'..=b'9', ..] if digits.len() < 10 => {
            digits.iter().try_fold(0, |value, digit| {
                digit.is_ascii_digit().then(|| 10 * value + u32::from(digit - b'0'))
            })
        }
        _ => None,
    }
}

#[inline]
fn pack(label: &str) -> Option<Packed> {
    let mut packed = Packed::default();
    packed.get_mut(..label.len())?.copy_from_slice(label.as_bytes());
    Some(packed)
}

impl Interner {
    #[inline(always)]
    pub fn push(&mut self, cell: &str) {
        match small_integer(cell) {
            Some(integer) => self.codes.push(integer),
            None => self.push_word(cell),
        }
    }

    fn push_word(&mut self, cell: &str) {
        let Some(packed) = pack(cell) else {
            let code = self.code(cell);
            return self.codes.push(code);
        };
        self.waiting.push((self.codes.len(), packed));
        self.codes.push(WORD);
        if self.waiting.len() == BATCH {
            self.catch_up();
        }
    }

    fn catch_up(&mut self) {
        for turn in 0..self.waiting.len() {
            let (place, packed) = self.waiting[turn];
            self.codes[place] = self.short_code(packed);
        }
        self.waiting.clear();
    }

    fn code(&mut self, spelling: &str) -> u32 {
        if let Some(code) = small_integer(spelling) {
            return code;
        }
        if let Some(packed) = pack(spelling) {
            return self.short_code(packed);
        }
        self.long.get(spelling).copied().unwrap_or_else(|| {
            let code = self.new_code(spelling);
            self.long.insert(spelling.into(), code);
            code
        })
    }

    #[inline(always)]
    fn short_code(&mut self, packed: Packed) -> u32 {
        self.short.get(&packed).copied().unwrap_or_else(|| {
            let code = self.new_code(String::from_utf8_lossy(&packed).trim_end_matches('\0'));
            self.short.insert(packed, code);
            code
        })
    }

    /// The code for a spelling not seen before, which may be of a label that was.
    fn new_code(&mut self, spelling: &str) -> u32 {
        let label = plain_label(spelling);
        if label != spelling {
            return self.code(&label);
        }
        self.words.push(spelling);
        WORD + self.words.len() as u32 - 1
    }

    /// Each cell's index, and each index's label.
    pub fn finish(mut self) -> (Vec<u32>, Names) {
        self.catch_up();
        let Self { mut codes, words, .. } = self;
        // Each holds an index plus 1, so that the slots never used stay untouched zeros.
        let (mut of_word, mut of_small) = (vec![0; words.len()], vec![0; FREE_SLOTS + codes.len()]);
        let (mut of_large, mut names) = (FxHashMap::default(), Names::default());
        for code in &mut codes {
            let word = code.checked_sub(WORD).map(|word| word as usize);
            let slot = match word {
                Some(word) => &mut of_word[word],
                None => match of_small.get_mut(*code as usize) {
                    Some(slot) => slot,
                    None => of_large.entry(*code).or_insert(0),
                },
            };
            if *slot == 0 {
                match word.and_then(|word| words.get(word)) {
                    Some(word) => names.push(word),
                    None => names.push(&code.to_string()),
                }
                *slot = names.len() as u32;
            }
            *code = *slot - 1;
        }
        (codes, names)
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn labels_of_every_kind_are_numbered_by_first_appearance() {
        let spellings = |k: u32| {
            let large = k * 1_000_003;
            [
                (k.to_string(), k.to_string()),
                (format!("{k}.0"), k.to_string()),
                (format!("{:.18e}", f64::from(large)).replace('e', "e+"), large.to_string()),
                (large.to_string(), large.to_string()),
                (format!("0{k}"), format!("0{k}")),
                (format!("e\u{301}{k}"), format!("é{k}")),
                (format!("{k:x>16}"), format!("{k:x>16}")),
                (format!("{k:x>17}"), format!("{k:x>17}")),
            ]
        };
        let (mut interner, mut labels, mut indices) = (Interner::default(), Vec::new(), Vec::new());
        for (spelling, label) in (0..1000).flat_map(|k| spellings(k * k % 397)) {
            interner.push(&spelling);
            indices.push(labels.iter().position(|known| *known == label).unwrap_or_else(|| {
                labels.push(label);
                labels.len() - 1
            }) as u32);
        }
        assert_eq!(interner.finish(), (indices, labels.iter().collect()));
    }
}
