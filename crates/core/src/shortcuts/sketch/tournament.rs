//! The node with the highest factor in a group, or in either end of it.

/// The bits of a float that are given over to a place. That leaves nine digits of it.
const PLACE: u64 = (1 << 22) - 1;

/// A number that is not negative and its place, packed so that the greatest has the highest number,
/// and of those the lowest place. The default is below all others.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Entry(u64);

impl Entry {
    #[inline(always)]
    pub fn new(number: f64, place: usize) -> Self {
        Self((number.to_bits() & !PLACE) | (PLACE - place as u64))
    }

    #[inline(always)]
    pub fn number(self) -> f64 {
        f64::from_bits(self.0)
    }

    #[inline(always)]
    pub fn place(self) -> usize {
        (PLACE - (self.0 & PLACE)) as usize
    }
}

/// A complete binary tree in a slice: match k is between 2k and 2k + 1, and the second half holds
/// the players.
pub(super) struct Tournament<'a>(pub &'a mut [Entry]);

impl Tournament<'_> {
    /// The length of the slice for so many players.
    pub fn length(players: usize) -> usize {
        2 * players.next_power_of_two()
    }

    #[inline(always)]
    pub fn winner(&self) -> Entry {
        self.0[1]
    }

    #[inline(always)]
    pub fn player(&self, player: usize) -> Entry {
        self.0[self.0.len() / 2 + player]
    }

    /// Changes one player, and returns the new winner.
    #[inline(always)]
    pub fn set(&mut self, player: usize, mut entry: Entry) -> Entry {
        let mut place = self.0.len() / 2 + player;
        self.0[place] = entry;
        while place > 1 {
            entry = entry.max(self.0[place ^ 1]);
            place /= 2;
            self.0[place] = entry;
        }
        entry
    }

    /// The best of the players before this one, or else of those after it.
    #[inline(always)]
    pub fn best_beside(&self, player: usize, before: bool) -> Entry {
        let (mut place, mut best) = (self.0.len() / 2 + player, Entry::default());
        while place > 1 {
            let counts = (place % 2 == 1) == before;
            best = best.max(std::hint::select_unpredictable(counts, self.0[place ^ 1], best));
            place /= 2;
        }
        best
    }
}
