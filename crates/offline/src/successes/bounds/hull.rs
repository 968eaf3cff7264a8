//! The best set of arrivals for a node of capacity 1, however many are nearly as good.
//!
//! A set's loss is P[all its trials fail] plus its price. Whatever is added later multiplies the first
//! by some Q in [0, 1], so the final loss is linear in the two. Only the sets on the lower convex hull
//! of those pairs can therefore lead to the best, and they are few.

const NONE: u32 = u32::MAX;

#[derive(Debug, Clone, Copy)]
struct Set {
    open: f64,
    price: f64,
    /// Its place in the links.
    last: u32,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Hull {
    /// By falling P[not full] and rising price.
    sets: Vec<Set>,
    next: Vec<Set>,
    /// Each item that was added to a set, with that set's last link.
    links: Vec<(u32, u32)>,
    /// The steps that the last search took.
    pub work: u64,
}

impl Hull {
    /// The most that items, each a name with its p and its price, can add to a node that is `open`.
    /// It is `None` past `most_work`.
    pub fn best(
        &mut self,
        open: f64,
        items: impl Iterator<Item = (u32, f64, f64)>,
        most_work: u64,
        chosen: &mut Vec<u32>,
    ) -> Option<f64> {
        (self.sets, self.work) = (vec![Set { open, price: 0.0, last: NONE }], 0);
        self.links.clear();
        for (name, p, price) in items {
            self.work += 3 * self.sets.len() as u64;
            if self.work > most_work {
                return None;
            }
            self.add(name, p, price);
        }
        let best =
            self.sets.iter().min_by(|a, b| (a.open + a.price).total_cmp(&(b.open + b.price)))?;
        chosen.clear();
        let links = std::iter::successors(self.links.get(best.last as usize), |link| {
            self.links.get(link.1 as usize)
        });
        chosen.extend(links.map(|link| link.0));
        Some(open - best.open - best.price)
    }

    /// Merges the sets without an item and those with it.
    fn add(&mut self, name: u32, p: f64, price: f64) {
        let (mut without, mut with) = (self.sets.iter().peekable(), self.sets.iter().peekable());
        self.next.clear();
        while let Some(&&base) = with.peek() {
            let longer = Set {
                open: base.open * (1.0 - p),
                price: base.price + price,
                last: self.links.len() as u32,
            };
            if let Some(&set) = without.next_if(|set| set.open >= longer.open) {
                push(&mut self.next, set);
            } else {
                self.links.extend(push(&mut self.next, longer).then_some((name, base.last)));
                with.next();
            }
        }
        std::mem::swap(&mut self.sets, &mut self.next);
    }
}

/// Adds a set that is no more open than any before it, unless it can never be best, and drops those
/// that it leaves off the hull. Returns whether it was added.
#[inline]
fn push(hull: &mut Vec<Set>, set: Set) -> bool {
    // Its advantage is greatest if nothing more is added.
    if hull.last().is_some_and(|last| set.price - last.price >= last.open - set.open) {
        return false;
    }
    while let Some(&last) = hull.last() {
        let is_hidden = hull.len().checked_sub(2).map(|place| hull[place]).is_some_and(|before| {
            (last.price - before.price) * (last.open - set.open)
                >= (set.price - last.price) * (before.open - last.open)
        });
        if !is_hidden && set.price > last.price {
            break;
        }
        hull.pop();
    }
    hull.push(set);
    true
}
