//! NumPy's .npy and .npz files.

use std::collections::BTreeMap;
use std::io::{Cursor, Read};

use arm_model::Criterion;
use npyz::{DType, NpyFile, Order, TypeChar};

use super::array::{Array, Arrays};
use super::{ArmOptions, LoadedArms, parts};
use crate::error::quoted;
use crate::{FileError, Input};

/// The header of a plain array takes some 128 bytes.
const LONGEST_HEADER: usize = 512;
/// Two gigabytes of doubles. A higher limit on states raises it.
const MOST_NUMBERS: u64 = 1 << 28;
const KEYS: &str = "P0, P1, R0 and R1, or P and R, with optional discount and states";

pub(super) fn is_npy(input: &Input) -> bool {
    input.head.starts_with(b"\x93NUMPY")
}

/// A zip file whose first member is a .npy file. A workbook is a zip file too.
pub(super) fn is_npz(input: &Input) -> bool {
    let name_length =
        input.head.get(26..28).map_or(0, |bytes| u16::from_le_bytes([bytes[0], bytes[1]]));
    input.is_zip()
        && input
            .head
            .get(30..30 + usize::from(name_length))
            .is_some_and(|name| name.ends_with(b".npy"))
}

pub(super) fn read_npy(input: Input, options: &ArmOptions) -> Result<Array, FileError> {
    let name = input.name.clone();
    numbers(input.into_reader(), options).map_err(|cause| FileError::new(name, cause))
}

/// One array of transitions, whose rewards come from the options.
pub(super) fn read_combined(input: Input, options: &ArmOptions) -> Result<LoadedArms, FileError> {
    let Some(rewards) = &options.rewards else {
        return Err(
            input.error("a .npy file holds only transitions; give the rewards with --rewards")
        );
    };
    let name = input.name.clone();
    let (transitions, rewards) =
        (read_npy(input, options)?, parts::read_rewards(rewards, None, options)?);
    let loaded = Arrays::split(&transitions, &rewards, options.layout)
        .and_then(|arrays| load(arrays, None, 1.0, options));
    loaded.map_err(|cause| FileError::new(name, cause))
}

pub(super) fn read_npz(input: Input, options: &ArmOptions) -> Result<LoadedArms, FileError> {
    let name = input.name.clone();
    let (mut arrays, labels) = members(&input.into_bytes(8 * most_numbers(options))?, options)
        .map_err(|cause| FileError::new(&name, cause))?;
    let is_combined = arrays.contains_key("P");
    options.refuse_unused(&name, is_combined, is_combined && !arrays.contains_key("R"))?;
    if let Some(rewards) = &options.rewards {
        arrays.insert("R".to_owned(), parts::read_rewards(rewards, None, options)?);
    }
    assemble(arrays, labels, options).map_err(|cause| FileError::new(&name, cause))
}

type Members = (BTreeMap<String, Array>, Option<Vec<String>>);

fn members(bytes: &[u8], options: &ArmOptions) -> Result<Members, String> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let (mut arrays, mut labels) = (BTreeMap::new(), None);
    for at in 0..archive.len() {
        let mut member = archive.by_index(at).map_err(damaged)?;
        let key = String::from_utf8_lossy(member.name_raw()).trim_end_matches(".npy").to_owned();
        let about = |cause| format!("{key}: {cause}");
        match key.as_str() {
            "states" => labels = Some(texts(&mut member, options).map_err(about)?),
            "P0" | "P1" | "R0" | "R1" | "P" | "R" | "discount" => {
                arrays.insert(key.clone(), numbers(&mut member, options).map_err(about)?);
            }
            _ => return Err(format!("the key {} is unknown; the keys are {KEYS}", quoted(&key))),
        }
        // The checksum is tested only at the end of a member.
        member.read(&mut [0]).map_err(damaged)?;
    }
    Ok((arrays, labels))
}

fn assemble(
    mut arrays: BTreeMap<String, Array>,
    labels: Option<Vec<String>>,
    options: &ArmOptions,
) -> Result<LoadedArms, String> {
    let discount = match arrays.remove("discount").as_ref().map(|array| &array.data[..]) {
        None => 1.0,
        Some(&[discount]) => discount,
        Some(many) => return Err(format!("discount holds {} numbers; give one", many.len())),
    };
    let found: Vec<String> = arrays.keys().cloned().collect();
    let arrays = match ["P0", "P1", "R0", "R1", "P", "R"].map(|key| arrays.remove(key)) {
        [None, None, None, None, Some(p), Some(r)] => Arrays::split(&p, &r, options.layout)?,
        [p0, Some(p1), r0, Some(r1), None, None] if p0.is_some() == r0.is_some() => {
            Arrays { passive: p0.zip(r0), active: (p1, r1) }
        }
        _ => return Err(format!("it has the keys {found:?}; it needs {KEYS}")),
    };
    load(arrays, labels, discount, options)
}

fn load(
    arrays: Arrays,
    labels: Option<Vec<String>>,
    discount: f64,
    options: &ArmOptions,
) -> Result<LoadedArms, String> {
    if arrays.active.0.shape.last().is_some_and(|&states| states > options.max_states) {
        return Err(options.too_many_states());
    }
    let criterion = Criterion::discounted(discount).map_err(|cause| cause.to_string())?;
    let (mut arms, is_stack) = arrays.into_arms().map_err(|fault| fault.to_string())?;
    if let Some(labels) = labels {
        let labelled: Result<_, _> = arms.into_iter().map(|arm| arm.with_labels(&labels)).collect();
        arms = labelled.map_err(|cause| cause.to_string())?;
    }
    Ok(LoadedArms::new(arms, is_stack, criterion, Vec::new()))
}

fn most_numbers(options: &ArmOptions) -> u64 {
    MOST_NUMBERS.max(options.max_bytes() / 40).min(1 << 40)
}

fn damaged(cause: impl std::fmt::Display) -> String {
    let cause = cause.to_string();
    format!(
        "it is cut off or damaged ({}); save it again from NumPy",
        cause.lines().next().unwrap_or_default()
    )
}

/// Checks the header's length, nesting and sizes first: the parser trusts all three.
fn open(mut reader: impl Read, options: &ArmOptions) -> Result<NpyFile<impl Read>, String> {
    let mut head = Vec::new();
    reader.by_ref().take(LONGEST_HEADER as u64).read_to_end(&mut head).map_err(damaged)?;
    let header = match head[..] {
        [_, _, _, _, _, _, 1, _, low, high, ref rest @ ..]
        | [_, _, _, _, _, _, 2 | 3, _, low, high, 0, 0, ref rest @ ..] => {
            rest.get(..usize::from(u16::from_le_bytes([low, high])))
        }
        _ => None,
    };
    let header = String::from_utf8_lossy(header.ok_or_else(|| damaged("no header"))?).into_owned();
    if header.matches(['(', '[', '{']).count() != 2 {
        return Err("it holds records, not plain numbers; convert it with astype(float)".to_owned());
    }
    let sizes = header.split(|c: char| !c.is_ascii_digit()).filter(|digits| !digits.is_empty());
    let bytes =
        sizes.map(|digits| digits.parse().unwrap_or(u64::MAX).max(1)).fold(1, u64::saturating_mul);
    if bytes > 8 * most_numbers(options) {
        return Err(format!(
            "it holds more than {} numbers; split the stack, or raise --max-states",
            most_numbers(options)
        ));
    }
    let file = NpyFile::new(Cursor::new(head).chain(reader)).map_err(damaged)?;
    // One long axis may count arms. A second can only count states.
    if file.shape().iter().skip(1).any(|&length| length > options.max_states.max(2) as u64) {
        return Err(options.too_many_states());
    }
    Ok(file)
}

fn collect<T: npyz::Deserialize, U>(
    file: NpyFile<impl Read>,
    convert: impl Fn(T) -> U,
) -> Result<Vec<U>, String> {
    file.data::<T>().map_err(damaged)?.map(|item| item.map(&convert).map_err(damaged)).collect()
}

fn numbers(reader: impl Read, options: &ArmOptions) -> Result<Array, String> {
    to_array(open(reader, options)?)
}

fn to_array(file: NpyFile<impl Read>) -> Result<Array, String> {
    let shape: Vec<usize> = file.shape().iter().map(|&length| length as usize).collect();
    let (dtype, order) = (file.dtype(), file.order());
    let kind = if let DType::Plain(kind) = &dtype {
        Some((kind.type_char(), kind.size_field()))
    } else {
        None
    };
    let data = match kind {
        Some((TypeChar::Float, 8)) => collect::<f64, _>(file, f64::from),
        Some((TypeChar::Float, 4)) => collect::<f32, _>(file, f64::from),
        Some((TypeChar::Int, 8)) => collect(file, |value: i64| value as f64),
        Some((TypeChar::Int, 4)) => collect::<i32, _>(file, f64::from),
        Some((TypeChar::Int, 2)) => collect::<i16, _>(file, f64::from),
        Some((TypeChar::Int, 1)) => collect::<i8, _>(file, f64::from),
        Some((TypeChar::Uint, 8)) => collect(file, |value: u64| value as f64),
        Some((TypeChar::Uint, 4)) => collect::<u32, _>(file, f64::from),
        Some((TypeChar::Uint, 2)) => collect::<u16, _>(file, f64::from),
        Some((TypeChar::Uint, 1)) => collect::<u8, _>(file, f64::from),
        Some((TypeChar::Bool, _)) => collect::<bool, _>(file, f64::from),
        _ => Err(format!("its type is {}; convert it with astype(float)", dtype.descr())),
    }?;
    let data = if order == Order::Fortran { to_row_major(&data, &shape) } else { data };
    Ok(Array { shape, data })
}

fn to_row_major(data: &[f64], shape: &[usize]) -> Vec<f64> {
    let source = |mut position: usize| {
        shape.iter().rev().fold(0, |source, &length| {
            let coordinate = position % length;
            position /= length;
            source * length + coordinate
        })
    };
    (0..data.len()).map(|position| data[source(position)]).collect()
}

fn texts(reader: impl Read, options: &ArmOptions) -> Result<Vec<String>, String> {
    let file = open(reader, options)?;
    match file.dtype() {
        DType::Plain(kind)
            if kind.type_char() == TypeChar::UnicodeStr
                && (1..1000).contains(&kind.size_field()) =>
        {
            collect(file, |text: String| text)
        }
        _ => Ok(to_array(file)?.data.iter().map(f64::to_string).collect()),
    }
}
