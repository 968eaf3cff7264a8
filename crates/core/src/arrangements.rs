/// Steps to the next distinct arrangement in lexicographic order, if there is one. After the last
/// it returns to the first.
pub fn next_arrangement<T: Ord>(items: &mut [T]) -> bool {
    let Some(pivot) = items.windows(2).rposition(|pair| pair[0] < pair[1]) else {
        items.reverse();
        return false;
    };
    let larger =
        items.iter().rposition(|item| *item > items[pivot]).expect("its neighbour is larger");
    items.swap(pivot, larger);
    items[pivot + 1..].reverse();
    true
}
