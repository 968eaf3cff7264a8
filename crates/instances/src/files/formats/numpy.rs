//! NumPy's `.npy` and `.npz`, and the sparse matrices that SciPy saves as `.npz`.

use std::fmt::Write;
use std::io::{BufReader, Read};

use npyz::{DType, NpyFile, Order, TypeChar};
use ratiolab_core::Probability;

use super::archive::Archive;
use crate::files::reading::account::{Account, Handle, some_of};
use crate::files::reading::entries::{Entries, MAX_ENTRIES, MAX_ROWS, Pairs, Parsed};
use crate::text::error::{Fault, hint, quote};
use crate::text::numbers::Probabilities;
use crate::text::stream::{MAX_WHOLE, Meter, read_whole, unreadable};
use crate::{Format, ReadOptions};

pub(crate) const MARK: &[u8] = b"\x93NUMPY";
/// The most bytes in a header. NumPy's own limit is 10,000.
const MAX_HEADER: usize = 10_000;

/// An array of numbers whose header has been read.
pub(crate) struct Array<R: Read> {
    file: NpyFile<R>,
    meter: Meter,
}

/// The reader with its header checked, since the library trusts the sizes there.
pub(crate) fn checked<R: Read>(mut reader: R) -> Result<impl Read, Fault> {
    let mut start = Vec::new();
    (&mut reader).take(12 + MAX_HEADER as u64).read_to_end(&mut start).map_err(unreadable)?;
    let length = match start.get(6..12) {
        Some(&[1, _, low, high, ..]) => u32::from_le_bytes([low, high, 0, 0]),
        Some(&[_, _, a, b, c, d]) => u32::from_le_bytes([a, b, c, d]),
        _ => return Err(unreadable("the array's header is cut short")),
    } as usize;
    let header =
        String::from_utf8_lossy(start.get(10..10 + length.min(MAX_HEADER)).unwrap_or_default());
    if length > MAX_HEADER || header.matches(['(', '[', '{']).count() > 2 {
        return Err(Fault::whole(
            "the array has named fields or an overlong header; save a plain matrix of numbers",
        ));
    }
    let shape =
        header.split_once('(').map_or("", |(_, rest)| rest.split(')').next().unwrap_or(rest));
    let sizes =
        shape.split(',').filter_map(|size| size.trim().trim_end_matches('L').parse::<f64>().ok());
    if !shape.chars().all(|c| c.is_ascii_digit() || ", L".contains(c))
        || sizes.map(|size| size.max(1.0)).product::<f64>() > MAX_ENTRIES as f64
    {
        return Err(Fault::whole(format!(
            "the array's shape ({}) is past the limit of {MAX_ENTRIES} entries",
            quote(shape)
        )));
    }
    Ok(BufReader::with_capacity(1 << 16, std::io::Cursor::new(start).chain(reader)))
}

/// The array at the start of some [`checked`] bytes.
pub(crate) fn open<R: Read>(bytes: R, meter: &Meter) -> Result<Array<R>, Fault> {
    Ok(Array { file: NpyFile::new(bytes).map_err(unreadable)?, meter: meter.clone() })
}

impl<R: Read> Array<R> {
    /// Hands over each number as a float. A narrower one means the decimal that it prints as.
    fn each(self, mut visit: impl FnMut(f64) -> Result<(), Fault>) -> Result<(), Fault> {
        let dtype = self.file.dtype();
        let refusal = || {
            Fault::whole(format!(
                "the array holds {}, and not real numbers; save it with `.astype(float)`",
                dtype.descr()
            ))
        };
        let DType::Plain(kind) = &dtype else { return Err(refusal()) };
        macro_rules! all {
            ($type:ty, $float:expr) => {
                self.file.data::<$type>().map_err(|_| refusal())?.try_for_each(|number| {
                    let number: f64 = $float(number.map_err(unreadable)?);
                    if number == 0.0 {
                        self.meter.excuse(kind.size_field());
                    }
                    visit(number)
                })
            };
        }
        match (kind.type_char(), kind.size_field()) {
            (TypeChar::Float, 8) => all!(f64, |x| x),
            (TypeChar::Float, 4) => all!(f32, |x: f32| if x == 0.0 {
                0.0
            } else {
                x.to_string().parse().unwrap_or(f64::NAN)
            }),
            (TypeChar::Bool, _) => all!(bool, |x| u8::from(x).into()),
            (TypeChar::Int, 1) => all!(i8, f64::from),
            (TypeChar::Int, 2) => all!(i16, f64::from),
            (TypeChar::Int, 4) => all!(i32, f64::from),
            (TypeChar::Int, 8) => all!(i64, |x| x as f64),
            (TypeChar::Uint, 1) => all!(u8, f64::from),
            (TypeChar::Uint, 2) => all!(u16, f64::from),
            (TypeChar::Uint, 4) => all!(u32, f64::from),
            (TypeChar::Uint, 8) => all!(u64, |x| x as f64),
            _ => Err(refusal()),
        }
    }

    fn numbers(self) -> Result<Vec<f64>, Fault> {
        let (mut numbers, meter) = (Vec::new(), Meter::default());
        // Zeros that are kept take memory, and so count towards the limit on expansion.
        Self { meter, ..self }.each(|number| {
            numbers.push(number);
            Ok(())
        })?;
        Ok(numbers)
    }

    /// Where the k-th number in the file belongs.
    fn place(&self, [rows, columns]: [u64; 2]) -> impl Fn(u64) -> (u64, u64) + use<R> {
        let by_rows = self.file.order() == Order::C;
        move |k| if by_rows { (k / columns, k % columns) } else { (k % rows, k / rows) }
    }

    /// A vector or a narrow table as lines of text, for the readers of those.
    pub fn into_text(self) -> Result<Vec<u8>, Fault> {
        let (rows, columns) = match *self.file.shape() {
            [rows] => (rows, 1),
            [rows, columns] => (rows, columns),
            ref shape => {
                return Err(Fault::whole(format!(
                    "the array has {} dimensions, and a table has two",
                    shape.len()
                )));
            }
        };
        let strides = if self.file.order() == Order::C { [columns, 1] } else { [1, rows] };
        let (numbers, mut text) = (self.numbers()?, String::new());
        for (row, column) in (0..rows).flat_map(|row| (0..columns).map(move |column| (row, column)))
        {
            let number = numbers[(row * strides[0] + column * strides[1]) as usize];
            if text.len() as u64 > MAX_WHOLE || number.abs() > 2f64.powi(53) {
                return Err(Fault::whole(
                    "the array is past the limit of 1024 MiB as text, or has a number above 2^53; save it as CSV",
                ));
            }
            write!(text, "{number}{}", if column + 1 == columns { '\n' } else { ',' })
                .expect("a string takes any text");
        }
        Ok(text.into_bytes())
    }

    /// A dense matrix, with one row per arrival.
    pub fn into_matrix(
        self,
        options: &ReadOptions,
        account: &mut Account,
    ) -> Result<Parsed, Fault> {
        let &[rows, columns] = self.file.shape() else {
            return Err(Fault::whole(format!(
                "the array has {} dimension(s), and a matrix of probabilities has two",
                self.file.shape().len()
            )));
        };
        let (place, mut cells, mut count) =
            (self.place([rows, columns]), Cells::new([rows, columns], options)?, 0);
        // Edges saved as an array are two columns of whole numbers, and perhaps a weight and a time.
        let (mut could_be_edges, mut has_large_id) =
            ((2..=4).contains(&columns) && options.format != Some(Format::Matrix), false);
        let mut outcome = Ok(());
        self.each(|number| {
            let (row, column) = place(count);
            count += 1;
            could_be_edges &= column >= 2 || number.fract() == 0.0;
            has_large_id |= column < 2 && number > 1.0;
            if outcome.is_ok() && number != 0.0 {
                outcome = cells.add(row, column, number);
            }
            if could_be_edges { Ok(()) } else { std::mem::replace(&mut outcome, Ok(())) }
        })?;
        if could_be_edges && has_large_id {
            let fault = Fault::whole("the array could be one edge per row, or a matrix of weights");
            return Err(fault.trying([hint("format", "long"), hint("format", "matrix")]));
        }
        outcome.and_then(|()| cells.finish(options, account))
    }
}

/// The nonzero cells of a matrix, as they are collected.
struct Cells<'a> {
    shape: [u64; 2],
    pairs: Pairs,
    entries: Entries,
    /// Whether numbers are probabilities as they stand.
    are_plain: bool,
    probabilities: Probabilities<'a>,
    missing: u64,
}

impl<'a> Cells<'a> {
    fn new(shape: [u64; 2], options: &'a ReadOptions) -> Result<Self, Fault> {
        if shape[0] > MAX_ROWS || shape[1] >= u32::MAX.into() {
            return Err(Fault::whole(format!(
                "the matrix is past the limit of {MAX_ROWS} rows and {} columns",
                u32::MAX - 1
            )));
        }
        let (are_plain, probabilities) = (
            options.p.is_none() && options.scale.is_none() && options.budgets.is_none(),
            options.probabilities(),
        );
        Ok(Self {
            shape,
            pairs: Pairs::default(),
            entries: Entries::default(),
            are_plain,
            probabilities,
            missing: 0,
        })
    }

    fn add(&mut self, row: u64, column: u64, number: f64) -> Result<(), Fault> {
        let fault = |cause| Fault::whole(format!("the cell [{row}, {column}]: {cause}"));
        if row >= self.shape[0] || column >= self.shape[1] {
            return Err(fault(format!("it is outside the shape {:?}", self.shape)));
        }
        if number.is_nan() {
            self.missing += 1;
            return Ok(());
        }
        let p = match Probability::from_f64(number) {
            Ok(p) if self.are_plain => p,
            _ => self.probabilities.probability(&number.to_string()).map_err(fault)?,
        };
        self.pairs.arrivals.push(row as u32);
        self.pairs.nodes.push(column as u32);
        self.entries.push(self.entries.len() as u64 + 1, p)
    }

    fn finish(self, options: &ReadOptions, account: &mut Account) -> Result<Parsed, Fault> {
        account.uses([Handle::Scale]);
        account.note_all(
            (self.missing > 0)
                .then(|| format!("{} cell(s) are NaN, and are read as no edge", self.missing)),
        );
        self.entries.into_matrix(self.pairs, self.shape, Format::Numpy, options, account)
    }
}

/// Whether an archive is what `scipy.sparse.save_npz` writes.
pub(crate) fn is_sparse(archive: &Archive) -> bool {
    ["format.npy", "shape.npy", "data.npy"].iter().all(|name| archive.has(name))
}

pub(crate) fn read_sparse(
    archive: &mut Archive,
    options: &ReadOptions,
    account: &mut Account,
) -> Result<Parsed, Fault> {
    let format = read_whole(archive.member("format.npy")?, MAX_HEADER as u64)?;
    let format: String = format
        .rsplit(|&byte| byte == b'\n')
        .next()
        .unwrap_or_default()
        .iter()
        .filter(|&&byte| byte != 0)
        .map(|&byte| char::from(byte))
        .collect();
    let has_coords = archive.has("coords.npy");
    let mut numbers = |name: &str| {
        open(checked(archive.member(&format!("{name}.npy"))?)?, &Meter::default())?.numbers()
    };
    let damaged = || Fault::whole("the sparse matrix is damaged: its arrays do not fit together");
    let index = |number: f64| {
        (number >= 0.0 && number.fract() == 0.0).then_some(number as u64).ok_or_else(damaged)
    };
    let (shape, data) = (numbers("shape")?, numbers("data")?);
    let &[rows, columns] = &shape[..] else {
        return Err(Fault::whole(format!(
            "the sparse array has {} dimension(s), and a matrix has two",
            shape.len()
        )));
    };
    let mut cells = Cells::new([index(rows)?, index(columns)?], options)?;
    let (row_indices, column_indices) = match &*format {
        "coo" if has_coords => {
            let mut rows = numbers("coords")?;
            let columns = rows.split_off(rows.len() / 2);
            (rows, columns)
        }
        "coo" => (numbers("row")?, numbers("col")?),
        "csr" | "csc" => {
            let (starts, inner, mut outer) = (numbers("indptr")?, numbers("indices")?, Vec::new());
            if !starts.is_sorted()
                || starts.first() != Some(&0.0)
                || starts.last() != Some(&(data.len() as f64))
            {
                return Err(damaged());
            }
            starts[1..]
                .iter()
                .zip(0u32..)
                .for_each(|(&end, line)| outer.resize(end as usize, line.into()));
            if format == "csr" { (outer, inner) } else { (inner, outer) }
        }
        _ => {
            return Err(Fault::whole(format!(
                "the sparse format {} is not read; save the matrix's `.tocsr()`",
                quote(&format)
            )));
        }
    };
    if row_indices.len() != data.len() || column_indices.len() != data.len() {
        return Err(damaged());
    }
    let zeros = data.iter().filter(|&&number| number == 0.0 && options.p.is_some()).count();
    account.note_all(
        (zeros > 0)
            .then(|| format!("{zeros} stored entries are 0, and so are no edges even with --p")),
    );
    for ((row, column), number) in row_indices.into_iter().zip(column_indices).zip(data) {
        cells.add(index(row)?, index(column)?, number)?;
    }
    let parsed = cells.finish(options, account)?;
    if account.has_used(Handle::Duplicates) && options.duplicates.is_none() {
        let fault = Fault::whole("the matrix lists a pair twice, and probabilities do not add up");
        return Err(fault.trying([hint("duplicates", "max")]));
    }
    Ok(parsed)
}

/// The member of an archive of arrays to read: the one that was asked for, or its only matrix.
pub(crate) fn choose_array(
    archive: &mut Archive,
    wanted: Option<&str>,
    account: &mut Account,
) -> Result<String, Fault> {
    let names: Vec<_> =
        archive.names().filter_map(|name| name.strip_suffix(".npy").map(String::from)).collect();
    let mut is_matrix = |name: &&String| {
        let member = archive.member(&format!("{name}.npy"));
        member
            .and_then(|member| open(checked(member)?, &Meter::default()))
            .is_ok_and(|array| array.file.shape().len() == 2)
    };
    let candidates: Vec<_> = names
        .iter()
        .filter(|name| {
            wanted.map_or_else(|| names.len() == 1 || is_matrix(name), |wanted| wanted == *name)
        })
        .collect();
    let [chosen] = candidates[..] else {
        let cause = format!(
            "--sheet must choose one of the arrays {}",
            some_of(names.iter().map(|name| quote(name)))
        );
        return Err(Fault::whole(cause).trying(names.iter().map(|name| hint("sheet", name))));
    };
    let others = some_of(names.iter().filter(|name| *name != chosen).map(|name| quote(name)));
    account.note_all((names.len() > 1).then(|| {
        format!("the array {} is read, and {} left out: {others}", quote(chosen), names.len() - 1)
    }));
    account.uses([Handle::Sheet]);
    Ok(format!("{chosen}.npy"))
}
