//! What `--columns` says: `arrival=2,node=3,p=Bid Value`.

/// A column, by its place from 0 or by its heading.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Column {
    Place(usize),
    Heading(String),
}

/// The roles that a column can have. The first two must be given.
pub(crate) const ROLES: [&str; 7] = ["arrival", "node", "p", "capacity", "weight", "bid", "budget"];

/// The column of each of the [`ROLES`].
pub(crate) fn parse(text: &str) -> Result<[Option<Column>; 7], String> {
    let mut columns = [const { None }; 7];
    for part in text.split(',') {
        let (role, column) = part
            .split_once('=')
            .ok_or_else(|| format!("`{part}` names no role; write arrival=2,node=3,p=4"))?;
        let (role, column) = (role.trim(), column.trim());
        let place = ROLES.iter().position(|name| name.eq_ignore_ascii_case(role));
        let place = place
            .ok_or_else(|| format!("`{role}` is no role of a column: use {}", ROLES.join(", ")))?;
        let column = match column.parse::<usize>() {
            Ok(number) => Column::Place(number.checked_sub(1).ok_or("columns are counted from 1")?),
            Err(_) => Column::Heading(column.into()),
        };
        if columns[place].replace(column).is_some() {
            return Err(format!("`{role}` is given twice"));
        }
    }
    match columns {
        [_, _, Some(_), _, _, Some(_), _] => Err("a pair has a p or a bid, and not both".into()),
        [.., None, Some(_)] => Err("a budget needs the column of the bids too, as in bid=3".into()),
        [Some(_), Some(_), ..] => Ok(columns),
        _ => Err("it needs both arrival and node, as in arrival=2,node=3".into()),
    }
}
